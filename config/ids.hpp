#pragma once

#include <string>

namespace config {

/// "Home cinema" gives "home_cinema". Empty if nothing of the name can be used.
std::string id_from_name(std::string_view name);

/// Whether `id_from_name` drops letters of this name, as it makes "od" of "Łódź".
bool id_loses_letters(std::string_view name);

/// An id that keeps every Latin letter, such as "lodz"; empty if there is none.
std::string suggest_id(std::string_view name);

/// A sentence on the letters that the name's id lost.
std::string describe_lost_letters(std::string_view name);

}  // namespace config
