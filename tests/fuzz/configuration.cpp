// A configuration either loads or gives BadInput.
#include "config/load.hpp"
#include "config/show.hpp"
#include "config/text_file.hpp"
#include "protocol/bad_input.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const std::string text = config::decode_text({data, data + size}, "fuzz.yaml");
    // Keys that name files would have the fuzzer open whatever path it invents.
    if (text.find("_file") == std::string::npos) {
      config::show(config::load_text(text, "fuzz.yaml", {}));
    }
  } catch (const protocol::BadInput&) {
    return 0;
  }
  return 0;
}
