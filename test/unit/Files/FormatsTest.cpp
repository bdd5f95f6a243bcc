//===- FormatsTest.cpp - Tables and pictures as people save them ----------===//

#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Files.h"
#include "remora/Runtime/Text.h"
#include "remora/Support/Encoding.h"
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
    Expected<Data> data = readDataFile(folder + name, wanted);
    if (!data)
      return data.getError().site.substr(folder.size()) +
             ": error: " + data.getError().message;
    std::string text;
    for (const Error &warning : data->warnings)
      text += warning.site.substr(folder.size()) + ": warning: ";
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

  WantedTable wanted;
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
        "Results, 2024\nRows,2\n\nx,y\n1.5,2\n\n-3,4\n",
        "Title,,\n,,\n,x,y,\n,1.5,2,\n,-3,4,\n", "x,y\n15e-1,2\n-3,0.4D1\n",
        "# x,y\n1.5,2 # first\n# 1,1\n-3,4\n", "sep=|\nx|y\n1.5|2\n-3|4\n"})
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
  expectError(",2\n3,4\n", 1, "column 1: the cell is empty");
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
  expectError("a,b\n\"1,23.5\",2\n", 2, "thousands separators");
}

TEST_F(Formats, RecordsTakeTheirColumnsByName) {
  wanted.fields = {"x", "id"};
  EXPECT_EQ(read("who,ID,x,note\nAnn,7,1.5,\n\"B, b\",8,2,late\n"),
            "who|ID|x|note|[{(x 1.5) (id 7)} {(x 2.0) (id 8)}]");
  expectError("x,y\n1,2\n", 1, "no column named 'id'");
  expectError("x,id,x\n1,2,3\n", 1, "several columns named 'x'");
  expectError("1,2\n", 1, "no header");
}

TEST_F(Formats, NoRecordIsTakenForATitle) {
  wanted.fields = {"pay"};
  for (const char *contents :
       {"who,pay\nAnn,1\nBo,2\n\n\n", "who,pay\nAnn,1\n\nBo,2\n",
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
  EXPECT_EQ(read("x,y\n1.5,2\n\n,\n-3,4\n,\n"),
            "t.CSV:4: warning: x|y|[[1.5 2.0] [-3.0 4.0]]");
  EXPECT_EQ(read("x\ty\n1\t2\n\t\n"), "t.CSV:3: warning: x|y|[[1 2]]");
  EXPECT_EQ(read("x,y\n1,2\n#1,1\n##1,1\n3,4\n"),
            "t.CSV:3: warning: x|y|[[1 2] [3 4]]");
  EXPECT_EQ(read("x,y\n-,-\n1.5,2\n"), "t.CSV:2: warning: x|y|[[1.5 2.0]]");
  EXPECT_EQ(read("x\nlost\n1\n"), "t.CSV:2: warning: lost|[1]");
  EXPECT_EQ(read("x,y\nlost,1\na,b\n1,2\n"), "t.CSV:3: warning: a|b|[[1 2]]");
  EXPECT_EQ(read("#1,1\n3,4\n"), "t.CSV:1: warning: [[3 4]]");
  expectError("x,y\noops,n/a\n1,2\n", 2, "'oops' is not a number");
  expectError("x,y\nm,kg\nlost,lost\n1,2\n", 3, "'lost' is not a number");
}

TEST_F(Formats, AHashMayBePartOfACell) {
  wanted.fields = {"n"};
  for (const char *rows :
       {",n\n#1001,1\nA7,2\n", ";n\n#1001;1\n#1002;2\n", ",n\n#f00,1\n#00f,2\n",
        ",n\nFlat #4,1\nFlat # 5,2 # late, again\n", "\tn\n#4\t1\nx #\t2\n",
        ",n\na,1\n# a comment\n## b,5\nc,2\n#Total,3\n"})
    EXPECT_EQ(read("Order #"s + rows), "Order #|n|[{(n 1)} {(n 2)}]") << rows;
  EXPECT_EQ(read("a\t# of b\tn\nx\t#1\t1\n"), "a|# of b|n|[{(n 1)}]");
  EXPECT_EQ(read("a,n # in m, at most\nx,1\n"), "a|n|[{(n 1)}]");
  EXPECT_EQ(read("sep=#\n#a\n##\nb#n\n#\"\"\nx#1\n"), "b|n|[{(n 1)}]");
  EXPECT_EQ(read("#id,n\n#7,1\n"), "#id|n|[{(n 1)}]");
  expectError("a,n\n#7,oops\nx,1\n", 2, "'oops' is not a number");
  EXPECT_EQ(read("#,who,n\n1,Ann,5\n"), "|who|n|[{(n 5)}]");
  EXPECT_EQ(read("a,n\nx,1\n#y,2\n"),
            "t.CSV:3: warning: a|n|[{(n 1)} {(n 2)}]");
  EXPECT_EQ(read("a,n\nx,1\n# y,2\n"), "t.CSV:3: warning: a|n|[{(n 1)}]");
}

TEST_F(Formats, AMissingFloatIsNaNWithOneWarning) {
  for (std::string mark : {"", "NA", "n/a", "NULL", "#N/A", "..", ":", "\"\""})
    EXPECT_EQ(read("x,y\n" + mark + ",2\n1.5," + mark + "\n3,4\n"),
              "t.CSV:2: warning: x|y|[[nan 2.0] [1.5 nan] [3.0 4.0]]")
        << mark;
  EXPECT_EQ(read(",2\n1.5,3\n"), "t.CSV:1: warning: [[nan 2.0] [1.5 3.0]]");
  EXPECT_EQ(read("2,\n1.5,3\n"), "t.CSV:1: warning: [[2.0 nan] [1.5 3.0]]");
  EXPECT_EQ(read("x\n\"\"\n1.5\n"), "t.CSV:2: warning: x|[nan 1.5]");
  EXPECT_EQ(read("x y\n1.5 2\nNA NA\n"),
            "t.CSV:3: warning: x|y|[[1.5 2.0] [nan nan]]");
  expectError("x,y\n1.5,#DIV/0!\n", 2, "error value");
  wanted = {{"n"}, {Atom::Float}};
  EXPECT_EQ(read("who,n\nAnn,\nBo,2\n"),
            "t.CSV:2: warning: who|n|[{(n nan)} {(n 2.0)}]");
  wanted.atoms = {Atom::Int};
  expectError("who,n\nAnn,1.0\nBo,\n", 3, "only floats can have a missing");
}

TEST_F(Formats, ThousandsAreReadWhereTheyCanBeNothingElse) {
  for (const char *rows :
       {"x,y\n\"1,200.5\",2\n3.25,\"4,000\"\n", "x;y\n1.200,5;2\n3,25;4.000\n",
        "x;y\n1\u202F200,5;2\n3,25;4 000\n", "x\ty\n1'200.5\t2\n3.25\t4'000\n"})
    EXPECT_EQ(read(rows), "x|y|[[1200.5 2.0] [3.25 4000.0]]") << rows;
  for (const char *rows : {"1 234\n1 200 000", "1,234\n1,200,000",
                           "1.234\n1.200.000", "\"1,234\"\n\"12,00,000\""})
    EXPECT_EQ(read("pop\n"s + rows), "pop|[1234 1200000]") << rows;
  EXPECT_EQ(read("A title\n100,200,300\n"), "[[100 200 300]]");
  EXPECT_EQ(read("x y\n1 234\n2 000\n"), "x|y|[[1 234] [2 0]]");
  expectError("x,y\n\"1,200.5\",\"1.200,5\"\n", 2, "different decimal marks");
}

TEST_F(Formats, AGuessAboutThousandsIsAWarning) {
  EXPECT_EQ(read("x;y\n1,234;1\n987;2\n"),
            "t.CSV:2: warning: x|y|[[1.234 1.0] [987.0 2.0]]");
  EXPECT_EQ(read("x;y\n1.234;1,5\n"), "t.CSV:2: warning: x|y|[[1234.0 1.5]]");
  EXPECT_EQ(read("pop\n1 234\n5 678\n"), "t.CSV:2: warning: pop|[1234 5678]");
  wanted.atoms = {Atom::Int};
  EXPECT_EQ(read("x,y\n\"1,000\",2\n"), "t.CSV:2: warning: x|y|[[1000 2]]");
  expectError("x,y\n1.234,2\n", 2, "not a whole number");
}

TEST_F(Formats, AFooterIsSkippedButADamagedRowIsNot) {
  wanted.fields = {"v"};
  for (const char *footer :
       {"Source: an office, 2024\n", "Quelle: Amt;;\n1) vorläufig;;\n",
        "______\n© An office\n", "1) Not yet final\n"})
    EXPECT_EQ(read("year;area;v\n2020;N;1,5\n"s + footer),
              "t.CSV:3: warning: year|area|v|[{(v 1.5)}]")
        << footer;
  EXPECT_EQ(read("a,v\nx,1\nSource: an office, 2024\n"),
            "t.CSV:3: warning: a|v|[{(v 1)}]");
  EXPECT_EQ(read("a,v\nx,1\nSum,1\n"),
            "t.CSV:3: warning: a|v|[{(v 1)} {(v 1)}]");
  EXPECT_EQ(read("a,v\nx,1\n\nFootnotes:,\n1,Not final\n"),
            "t.CSV:4: warning: a|v|[{(v 1)}]");
  expectError("a,v\nx,1\nSee the notes\ny,2\n", 3, "1 cell");
  expectError("a,v\nx,1\nNew York,oops\n", 3, "'oops' is not a number");
  expectError("a,v\nx,1\nBo", 3, "1 cell");
}

TEST_F(Formats, StrayQuotesDoNotSwallowRowsInSilence) {
  wanted.fields = {"v"};
  EXPECT_EQ(read("a,v\n\"big,1\n5\",2\n"), "t.CSV:2: warning: a|v|[{(v 2)}]");
  EXPECT_EQ(read("a,v\n\"two\nlines\",2\n"), "a|v|[{(v 2)}]");
}

TEST_F(Formats, NamesMatchWithoutTheirPunctuation) {
  wanted.fields = {"adj-close"};
  for (std::string name :
       {"Adj Close", "adj_close", "Adj.Close", "AdjClose ($)"})
    EXPECT_EQ(read("2024-01-03\nDate," + name + "\n2024-01-02,11.5\n"),
              "Date|" + name + "|[{(adj-close 11.5)}]");
  EXPECT_EQ(read("Adj Close,adj-close\n1,2\n"),
            "Adj Close|adj-close|[{(adj-close 2)}]");
  EXPECT_EQ(read("\"a\" \"adj.close\"\n\"1\" \"x y\" 2.5\n"),
            "|a|adj.close|[{(adj-close 2.5)}]");
}

TEST_F(Formats, CellsAreReadAsTheWantedAtoms) {
  wanted = {{"ok", "n"}, {Atom::Bool, Atom::Int}};
  EXPECT_EQ(read("ok,n\nTRUE,9007199254740993.0\n0,1e+05\n"),
            "ok|n|[{(ok #t) (n 9007199254740993)} {(ok #f) (n 100000)}]");
  expectError("ok,n\n2,1\n", 2, "'2' is not a Bool");
  expectError("ok,n\n1,1\n1,2.5\n", 3, "'2.5' is not a whole number");
  wanted = {.atoms = {Atom::Bool}};
  EXPECT_EQ(read("a\tb\nTrue\tFalse\n1\t0\n"), "a|b|[[#t #f] [#t #f]]");
  wanted.atoms = {Atom::Float};
  EXPECT_EQ(read("100000000000000000000000\n"), "[1e23]");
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
