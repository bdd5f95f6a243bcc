//===- FormatsTest.cpp - Tables and pictures as people save them ----------===//

#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Encoding.h"
#include "remora/Runtime/Files.h"
#include "remora/Runtime/Text.h"
#include <cmath>
#include <filesystem>
#include <fstream>
#include <gtest/gtest.h>
#include <unistd.h>

using namespace remora::runtime;
using namespace std::string_literals;

namespace {
class Formats : public testing::Test {
protected:
  void SetUp() override { std::filesystem::create_directories(folder); }
  void TearDown() override { std::filesystem::remove_all(folder); }

  /// The column names and the value in a file, or the error.
  std::string load(const std::string &name) {
    Expected<Data> data = readDataFile(folder + name, fields);
    if (!data)
      return data.getError().site.substr(folder.size()) +
             ": error: " + data.getError().message;
    std::string text;
    if (data->warning)
      text = data->warning->site.substr(folder.size()) + ": warning: ";
    for (const std::string &column : data->columnNames)
      text += column + "|";
    return text + formatValue(data->value);
  }
  std::string read(const std::string &contents) {
    std::ofstream(folder + "t.CSV", std::ios::binary) << contents;
    return load("t.CSV");
  }
  std::string roundTrip(const Value &value, const std::string &name) {
    MaybeError error = writeDataFile(folder + name, value);
    return error ? error->message : load(name);
  }
  std::string roundTrip(const std::string &printed, const std::string &name) {
    return roundTrip(*parseValue(printed, "test"), name);
  }
  void expectError(const std::string &contents, int line,
                   const std::string &cause) {
    std::string message = read(contents);
    EXPECT_EQ(message.find("t.CSV:" + std::to_string(line) + ": error"), 0u)
        << message;
    EXPECT_NE(message.find(cause), message.npos) << message;
  }

  std::vector<std::string> fields;
  std::string folder =
      testing::TempDir() + "remora-formats-" + std::to_string(getpid()) + "/";
};
} // namespace

TEST_F(Formats, EveryDialectGivesTheCleanTable) {
  for (const char *contents :
       {"x,y\n1.5,2\n-3,4\n", "\xEF\xBB\xBFx,y\r\n1.5,2\r\n-3,4",
        "x,y\r1.5,2\r-3,4", "x;y\n1,5;2\n-3;4\n", "x\ty\n1,5\t2\n-3\t4\n",
        "  x   y\n 1.5\t 2\n -3    4",
        "\"x\",\"y\"\n\"1,5\",\"2\"\n\"-3\",\"4\"\n",
        "x , y\n1.5 ,\t2\n−3, +4\n",
        "Results, 2024\nRows,2\n\nx,y\n1.5,2\n\n,\n-3,4\n,\n",
        "Title,,\n,,\n,x,y,\n,1.5,2,\n,-3,4,\n", "x,y\n15e-1,2\n-3,0.4D1\n",
        "# x,y\n1.5,2 # first\n#1,1\n-3,4\n", "sep=|\nx|y\n1.5|2\n-3|4\n"})
    EXPECT_EQ(read(contents), "x|y|[[1.5 2.0] [-3.0 4.0]]") << contents;
}

TEST_F(Formats, ShapeAndTypeFollowTheCells) {
  EXPECT_EQ(read("1\n9007199254740993\n"), "[1 9007199254740993]");
  EXPECT_EQ(read("A title\n1,2,3\n"), "[[1 2 3]]");
  EXPECT_EQ(read("Run 3\nunit price\n1.5\n2\n"), "unit price|[1.5 2.0]");
  EXPECT_EQ(read("sep=;\nx\n1,5\n2\n"), "x|[1.5 2.0]");
  EXPECT_EQ(read("-0\nNaN\n-Infinity\n∞\n1.#INF\n1e-999\n"),
            "[-0.0 nan -inf inf inf 0.0]");
  EXPECT_EQ(read("\"a \"\"b\"\",\nc\",d\n1,2\n"), "a \"b\",\nc|d|[[1 2]]");
}

TEST_F(Formats, DamageIsReportedByLine) {
  expectError("1,2,3\n\n4,5\n", 3, "2 cells, but line 1 has 3");
  expectError("a,b\n1,2,3\n", 2, "3 cells, but line 1 has 2");
  expectError("a,b\n1,\n3,4\n", 2, "('b'): the cell is empty");
  expectError("1\t2\t3\n4\t\t6\n", 2, "column 2: the cell is empty");
  expectError(",2\n3,4\n", 1, "column 1 is empty");
  expectError("x\n1\n\"\"\n2\n", 3, "empty");
  expectError("1,2\n#N/A,4\n", 2, "error value");
  expectError("oops,2\n3,4\n", 1, "'oops' is not a number");
  expectError("12kg\n3\n", 1, "'12kg' is not a number");
  expectError("x\nabout 1\n3\n", 2, "'about 1' is not a number");
  expectError("１\n3\n", 1, "not ASCII");
  expectError("n/a\n3\n", 1, "missing value");
  expectError("\"a\nb\",c\n1,2\n\"3,4\n", 4, "never closed");
  expectError("1\n99999999999999999999\n", 2, "does not fit in Int");
  expectError("1e999\n", 1, "out of the range");
  EXPECT_EQ(read(""), "t.CSV: error: the file is empty");
}

TEST_F(Formats, AmbiguityIsNamed) {
  expectError("price\n1,5\n2,25\n", 2, "decimal comma");
  expectError("1,234\t5\n2\t6\n", 1, "thousands separator");
  expectError("1\t999\n2\t4.000\n", 2, "thousands separator");
  EXPECT_EQ(read("1\t2.125\n2\t4.000\n"), "[[1.0 2.125] [2.0 4.0]]");
  expectError("1.234;5\n2;6\n", 1, "thousands separator");
  expectError("1,5;2\n1.234;6\n", 2, "different decimal marks");
  expectError("a,b\n\"1,234.5\",2\n", 2, "thousands separators");
}

TEST_F(Formats, RecordsTakeTheirColumnsByName) {
  fields = {"x", "id"};
  EXPECT_EQ(read("who,ID,x,note\nAnn,7,1.5,\n\"B, b\",8,2,late\n"),
            "who|ID|x|note|[{(x 1.5) (id 7)} {(x 2.0) (id 8)}]");
  expectError("x,y\n1,2\n", 1, "no column named 'id'");
  expectError("x,id,x\n1,2,3\n", 1, "several columns named 'x'");
  expectError("1,2\n", 1, "no header");
}

TEST_F(Formats, NoRecordIsTakenForATitle) {
  fields = {"pay"};
  for (const char *contents :
       {"who,pay\nAnn,1\nBo,2\n\n\n", "who,pay\nAnn,1\n\nBo,2\n,\n",
        "```\nwho,pay\nAnn,1\nBo,2\n```\n", "Run 3\nwho pay\nAnn 1\nBo 2\n"})
    EXPECT_EQ(read(contents), "who|pay|[{(pay 1)} {(pay 2)}]") << contents;
  EXPECT_EQ(read("pay,2023\n1,2\n"), "pay|2023|[{(pay 1)}]");
  expectError("who,pay\nAnn,1,5\n\nBo,2\n", 2, "3 cells");
  expectError("who,pay\nAnn,n/a\nBo,2\n", 2, "missing value");
  expectError("who,pay\nAnn,1\nBo,2\nTotal,3\n", 4, "totals");
  expectError("who,pya\nAnn,1\n", 1, "did you mean 'pya'?");
}

TEST_F(Formats, ALineThatMightBeDataIsNotSkippedInSilence) {
  EXPECT_EQ(read("x,y\nm,-\n1,2\n"), "t.CSV:2: warning: x|y|[[1 2]]");
  EXPECT_EQ(read("x\n1\n\n2\n"), "t.CSV:3: warning: x|[1 2]");
  EXPECT_EQ(read("x\n\n1\n2\n\n"), "x|[1 2]");
  expectError("x,y\noops,n/a\n1,2\n", 2, "'oops' is not a number");
  expectError("x,y\nm,kg\nlost,lost\n1,2\n", 3, "'lost' is not a number");
}

TEST_F(Formats, WhatWasPrintedToATextFileReadsBack) {
  std::ofstream(folder + "t.txt") << "\xEF\xBB\xBF[[1 2]\r\n [3 4]]\r\n";
  EXPECT_EQ(load("t.txt"), "[[1 2] [3 4]]");
  std::ofstream(folder + "t.txt") << "[m] [kg]\n1 2\n";
  EXPECT_EQ(load("t.txt"), "[m]|[kg]|[[1 2]]");
  std::ofstream(folder + "t.txt") << "[[1 2]\n3 4\n";
  EXPECT_EQ(load("t.txt"), "t.txt:1:1: error: this bracket is never closed");
}

TEST_F(Formats, TextIsDecoded) {
  std::string storage;
  EXPECT_EQ(*decodeText("\xFF\xFE"
                        "a\0\x3D\xD8\x00\xDE\r\0\n\0"s,
                        storage),
            "a😀\n");
  EXPECT_EQ(*decodeText("\0a\0b"s, storage), "ab");
  EXPECT_EQ(*decodeText("caf\xE9 \x80", storage), "café €");
  EXPECT_FALSE(decodeText("\xFF\xFE"
                          "a",
                          storage));
  EXPECT_FALSE(decodeText("ab\0"s, storage));
}

TEST_F(Formats, TablesReadBack) {
  for (const char *name : {"t.csv", "t.tsv", "t.txt"})
    for (const char *printed : {"[1 2]", "[[1.234 nan] [1e-7 -inf]]"})
      EXPECT_EQ(roundTrip(printed, name), printed);
  EXPECT_EQ(roundTrip("[{(=a 1) (b #t)} {(=a 2) (b #f)}]", "t.csv"),
            "=a|b|[[1 1] [2 0]]");
  std::string header;
  std::ifstream(folder + "t.csv") >> header;
  EXPECT_EQ(header, "'=a,b");
  EXPECT_NE(roundTrip("[[[1]]]", "t.csv").find("at most two axes"),
            std::string::npos);
}

TEST_F(Formats, PicturesReadBack) {
  EXPECT_EQ(roundTrip("[[[1 2 3] [4 5 255]]]", "p.png"),
            "[[[1 2 3] [4 5 255]]]");
  EXPECT_EQ(roundTrip("[[0.2 nan] [1.0 inf]]", "p.png"), "[[51 0] [255 255]]");
  EXPECT_EQ(roundTrip("[[-10 0 40]]", "p.png"), "[[0 51 255]]");
  EXPECT_NE(roundTrip("[1 2]", "p.png").find("[2]"), std::string::npos);
  std::filesystem::resize_file(folder + "p.png", 60);
  EXPECT_EQ(load("p.png"),
            "p.png: error: cannot read the picture: the file is cut short");
}
