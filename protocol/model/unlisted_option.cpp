#include "protocol/model/unlisted_option.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "protocol/model/catalogue.hpp"

namespace protocol {

std::string explain_unlisted_option(const Model& model, const Setting& choice, Byte value) {
  base::Json option{{"value", fmt::format("0x{:02x}", value)}};
  if (choice.writable() && !choice.write && !choice.step_up) {
    option["read_only"] = true;
  }
  base::Json file =
      is_built_in(model) ? base::Json{{"name", model.name}, {"extends", model.name}} : base::Json();
  const char* const advice =
      file.is_null()
          ? "add this to your model file"
          : "save this in a file, and replace --model with --model-file, or model with model_file";
  file["settings"][choice.name]["options"][fmt::format("Your name for 0x{:02x}", value)] = option;
  return fmt::format(
      "{} reads 0x{:02x}, a value that the model does not list, so it shows as unknown. To name "
      "it, {}: {}",
      choice.name, value, advice, base::dump_json(file));
}

}  // namespace protocol
