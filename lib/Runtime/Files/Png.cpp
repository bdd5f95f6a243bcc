//===- Png.cpp - Pictures, through libpng ---------------------------------===//

#include "Formats.h"
#include "remora/Runtime/Arrays.h"
#include "remora/Runtime/Text.h"
#include <algorithm>
#include <cmath>
#include <png.h>

using namespace remora::runtime;

namespace {
/// Uses libpng's full interface, because the simplified one corrects for gamma
/// and so changes the samples. An error leaves by `longjmp`, so the functions
/// that call `setjmp` hold nothing with a destructor.
class PngDecoder {
public:
  explicit PngDecoder(std::string_view bytes);
  PngDecoder(const PngDecoder &) = delete;
  ~PngDecoder() { png_destroy_read_struct(&png, &info, nullptr); }

  Expected<Value> decode();

private:
  bool readHeader();
  bool readRows(uint8_t *samples);

  std::string_view rest;
  char problem[256] = "out of memory";
  png_structp png;
  png_infop info;
  int passes = 1;
};
} // namespace

PngDecoder::PngDecoder(std::string_view bytes) : rest(bytes) {
  auto fail = [](png_structp png, const char *message) {
    auto *self = static_cast<PngDecoder *>(png_get_error_ptr(png));
    std::snprintf(self->problem, sizeof(self->problem), "%s", message);
    png_longjmp(png, 1);
  };
  auto ignore = [](png_structp, const char *) {};
  png = png_create_read_struct(PNG_LIBPNG_VER_STRING, this, fail, ignore);
  info = png_create_info_struct(png);
  png_set_read_fn(png, &rest, [](png_structp png, png_bytep to, size_t size) {
    auto &from = *static_cast<std::string_view *>(png_get_io_ptr(png));
    if (from.size() < size)
      png_error(png, "the file is cut short");
    from.remove_prefix(from.copy(reinterpret_cast<char *>(to), size));
  });
}

bool PngDecoder::readHeader() {
  if (setjmp(png_jmpbuf(png)))
    return false;
  png_read_info(png, info);
  png_set_expand(png);
  passes = png_set_interlace_handling(png);
  png_read_update_info(png, info);
  return true;
}

bool PngDecoder::readRows(uint8_t *samples) {
  if (setjmp(png_jmpbuf(png)))
    return false;
  for (int pass = 0; pass < passes; ++pass)
    for (size_t row = 0; row < png_get_image_height(png, info); ++row)
      png_read_row(png, samples + row * png_get_rowbytes(png, info), nullptr);
  png_read_end(png, nullptr);
  return true;
}

Expected<Value> PngDecoder::decode() {
  auto describeProblem = [&] {
    return Error{"", std::string("cannot read the picture: ") + problem};
  };
  if (!info || !readHeader())
    return describeProblem();
  std::vector<int64_t> shape = {png_get_image_height(png, info),
                                png_get_image_width(png, info)};
  if (png_get_channels(png, info) > 1)
    shape.push_back(png_get_channels(png, info));
  // Deflate packs at most 1,032 bytes in one, and a byte holds 8 pixels.
  if (uint64_t(shape[0] * shape[1]) / 8 / 1032 > rest.size())
    return Error{"", "cannot read the picture: the file is cut short"};
  bool isDeep = png_get_bit_depth(png, info) == 16;
  Expected<Value> picture = allocateArray(isDeep ? Atom::I32 : Atom::U8, shape);
  if (!picture)
    return picture;
  auto *samples = getMutableAtoms<uint8_t>(*picture);
  if (!readRows(samples))
    return describeProblem();
  // From the end, so that widening in place overwrites only what was read.
  for (int64_t i = isDeep ? countAtoms(shape) : 0; i-- > 0;)
    getMutableAtoms<int32_t>(*picture)[i] = png_get_uint_16(samples + 2 * i);
  return picture;
}

Expected<Data> remora::runtime::readPng(const FileContents &file) {
  Expected<Value> picture = PngDecoder(file.bytes).decode();
  if (!picture)
    return picture.getError();
  return Data{std::move(*picture)};
}

/// The values that stand for black and for white.
template <typename T>
static std::pair<double, double>
chooseBrightnessRange(std::span<const T> atoms) {
  if (std::is_same_v<T, uint8_t>)
    return {0, 255};
  double least = INFINITY, greatest = -INFINITY;
  for (double value : atoms) {
    if (std::isfinite(value)) {
      least = std::min(least, value);
      greatest = std::max(greatest, value);
    }
  }
  if (least >= 0 && greatest <= 1)
    return {0, 1};
  if (std::is_integral_v<T> && least >= 0 && greatest <= 255)
    return {0, 255};
  return {least, greatest};
}

template <typename T>
static std::vector<uint8_t> toSamples(std::span<const T> atoms) {
  auto [black, white] = chooseBrightnessRange(atoms);
  std::vector<uint8_t> samples;
  samples.reserve(atoms.size());
  for (double value : atoms) {
    // Halved, since the difference of two finite values may overflow.
    double level = (value / 2 - black / 2) / (white / 2 - black / 2);
    samples.push_back(level > 0 ? std::lround(255 * std::min(level, 1.0)) : 0);
  }
  return samples;
}

MaybeError remora::runtime::writePng(const Value &value, std::FILE *out) {
  if (value.kind == Value::Kind::Box && value.shape.empty())
    return writePng(value.children.front(), out);
  if (value.kind != Value::Kind::Base || value.atom == Atom::Char)
    return Error{"", "only an array of numbers can be written as a picture"};
  if (isComplex(value.atom))
    return Error{"", "a picture cannot hold complexes; write their abs or arg"};
  const std::vector<int64_t> &shape = value.shape;
  int64_t channels = shape.size() == 3 ? shape[2] : shape.size() == 2;
  if (channels < 1 || channels > 4)
    return Error{"", "a picture has the shape [height width], or [height width "
                     "3] for RGB, but the result's is " +
                         formatShape(shape)};
  if (std::min(shape[0], shape[1]) < 1 || shape[0] > PNG_USER_HEIGHT_MAX ||
      shape[1] > PNG_USER_WIDTH_MAX)
    return Error{"", "a picture's sides have 1 to " +
                         std::to_string(PNG_USER_WIDTH_MAX) +
                         " pixels, but the result's shape is " +
                         formatShape(shape)};

  std::vector<uint8_t> samples = visitAtom(value.atom, [&]<typename T>(T) {
    if constexpr (ComplexAtom<T>)
      return std::vector<uint8_t>();
    else
      return toSamples(std::span(getAtoms<T>(value), countAtoms(shape)));
  });
  constexpr png_uint_32 formatByChannels[] = {PNG_FORMAT_GRAY, PNG_FORMAT_GA,
                                              PNG_FORMAT_RGB, PNG_FORMAT_RGBA};
  png_image image = {};
  image.version = PNG_IMAGE_VERSION;
  image.height = shape[0];
  image.width = shape[1];
  image.format = formatByChannels[channels - 1];
  // The caller reports a failed write, with its cause.
  if (!png_image_write_to_stdio(&image, out, 0, samples.data(), 0, nullptr) &&
      !std::ferror(out))
    return Error{"", std::string("cannot write the picture: ") + image.message};
  return std::nullopt;
}
