#include "config/text_file.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <memory>

#include "base/bad_input.hpp"
#include "base/text.hpp"

namespace config {
namespace {

using namespace std::string_view_literals;
using base::BadInput;

/// By its byte-order mark, or else by the zeros beside a first ASCII letter. Null for UTF-8.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) {
    return "UTF-32LE";
  }
  if (bytes.starts_with("\0\0\xfe\xff"sv)) {
    return "UTF-32BE";
  }
  if (bytes.size() < 2) {
    return nullptr;
  }
  if (bytes.starts_with("\xff\xfe") || bytes[1] == 0) {
    return "UTF-16LE";
  }
  if (bytes.starts_with("\xfe\xff") || bytes[0] == 0) {
    return "UTF-16BE";
  }
  return nullptr;
}

std::string to_utf8(std::string bytes, const char* encoding, const std::string& file_name) {
  std::string text(2 * bytes.size(), '\0');
  char* input = bytes.data();
  char* output = text.data();
  std::size_t input_left = bytes.size();
  std::size_t output_left = text.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) != -1) {
    iconv(converter, &input, &input_left, &output, &output_left);
    iconv_close(converter);
  }
  if (input_left > 0) {
    throw BadInput(
        fmt::format("{}: The file looks like {}, but cannot be read as that. Save it as UTF-8.",
                    file_name, encoding));
  }
  text.resize(text.size() - output_left);
  return text;
}

std::string with_plain_line_ends(std::string_view text) {
  std::string plain;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (!text.substr(i).starts_with("\r\n")) {
      plain += text[i] == '\r' ? '\n' : text[i];
    }
  }
  return plain;
}

}  // namespace

std::string decode_text(std::string bytes, const std::string& file_name) {
  if (bytes.size() > max_file_size) {
    throw BadInput(file_name +
                   ": The file is larger than the limit of 1 MiB. Check that it is the right one.");
  }
  if (const char* encoding = wide_encoding(bytes)) {
    bytes = to_utf8(std::move(bytes), encoding, file_name);
  }
  while (bytes.starts_with("\xef\xbb\xbf")) {
    bytes.erase(0, 3);
  }
  std::string text = with_plain_line_ends(bytes);

  const auto fail_at = [&](std::string::const_iterator place, std::string_view why) {
    if (place == text.cend()) {
      return;
    }
    throw BadInput(
        fmt::format("{}:{}: {}", file_name, 1 + std::count(text.cbegin(), place, '\n'), why));
  };
  fail_at(text.cbegin() + static_cast<std::ptrdiff_t>(base::valid_utf8_length(text)),
          "This line is not UTF-8; its encoding may be Windows-1252. Save the file as UTF-8.");
  fail_at(std::find_if(text.cbegin(), text.cend(),
                       [](unsigned char c) { return c < ' ' && c != '\n' && c != '\t'; }),
          "This line holds a control character. Remove it, or save the file as plain text.");
  return text;
}

std::string read_bytes(const std::string& path) {
  const auto close = [](std::FILE* file) { std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.c_str(), "rbe"), close);
  std::string bytes;
  std::string block(4096, '\0');
  while (file && bytes.size() <= max_file_size) {
    const std::size_t size = std::fread(block.data(), 1, block.size(), file.get());
    if (size == 0) {
      break;
    }
    bytes.append(block, 0, size);
  }
  if (!file || std::ferror(file.get()) != 0) {
    throw BadInput(fmt::format(
        "Cannot read {}: {}.{}", path, std::strerror(errno),
        errno == EACCES ? " Use sudo, or give the user that runs this program read access to it."
                        : ""));
  }
  return bytes;
}

std::string read_text_file(const std::string& path) { return decode_text(read_bytes(path), path); }

}  // namespace config
