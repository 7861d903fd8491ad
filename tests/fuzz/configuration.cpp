// A configuration either loads or gives BadInput.
#include "base/bad_input.hpp"
#include "config/load.hpp"
#include "config/show.hpp"
#include "config/text_file.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const std::string text = config::decode_text({data, data + size}, "fuzz.yaml");
    // Keys that name files would have the fuzzer open whatever path it invents.
    if (text.find("_file") == std::string::npos) {
      config::show(config::load_text(text, "fuzz.yaml", {}));
    }
  } catch (const base::BadInput&) {
    return 0;
  }
  return 0;
}
