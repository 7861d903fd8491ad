#include "config/text_file.hpp"

#include <fmt/core.h>
#include <rapidjson/encodedstream.h>
#include <rapidjson/ostreamwrapper.h>

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <memory>
#include <sstream>

#include "base/bad_input.hpp"

namespace config {
namespace {

using base::BadInput;

struct Decoded {
  std::string text;  ///< as UTF-8, up to the first malformed character or NUL
  bool is_whole = false;
};

/// RapidJSON knows the encodings of Unicode by their first four bytes. So does yaml-cpp, but it
/// never hands the text out, which passwords, model files and the editing of a file all need.
Decoded to_utf8(std::string bytes) {
  const std::size_t size = bytes.size();
  bytes.resize(std::max<std::size_t>(size, 4));
  rapidjson::MemoryStream memory(bytes.data(), bytes.size());
  rapidjson::AutoUTFInputStream<unsigned, rapidjson::MemoryStream> input(memory);
  // RapidJSON's own StringBuffer adds to a null pointer, which is undefined behaviour.
  std::ostringstream text;
  rapidjson::OStreamWrapper output(text);
  using Transcoder = rapidjson::Transcoder<rapidjson::AutoUTF<unsigned>, rapidjson::UTF8<>>;
  bool is_valid = true;
  while (is_valid && input.Peek() != 0) {
    is_valid = Transcoder::Transcode(input, output);
  }
  return {text.str(), is_valid && memory.Tell() >= size};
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
  const Decoded decoded = to_utf8(std::move(bytes));
  std::string text = with_plain_line_ends(decoded.text);
  // Some tools put their own byte-order mark before the one that is there.
  while (text.starts_with("\ufeff")) {
    text.erase(0, 3);
  }
  const auto fail_at = [&](std::string::iterator place, std::string_view why) {
    throw BadInput(
        fmt::format("{}:{}: {}", file_name, 1 + std::count(text.begin(), place, '\n'), why));
  };
  const auto control =
      std::ranges::find_if(text, [](unsigned char c) { return c < ' ' && c != '\n' && c != '\t'; });
  if (control != text.end()) {
    fail_at(control,
            "This line holds a control character. Remove it, or save the file as plain text.");
  }
  if (!decoded.is_whole) {
    fail_at(text.end(),
            "This line is not UTF-8 or UTF-16 text; its encoding may be Windows-1252. Save the "
            "file as UTF-8.");
  }
  return text;
}

std::string read_bytes(const std::string& path, const std::string& name) {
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
        "Cannot read {}: {}.{}", name.empty() ? path : name, std::strerror(errno),
        errno == EACCES ? " Use sudo, or give the user that runs this program read access to it."
                        : ""));
  }
  return bytes;
}

std::string read_text_file(const std::string& path) { return decode_text(read_bytes(path), path); }

}  // namespace config
