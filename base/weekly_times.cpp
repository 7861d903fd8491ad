#include "base/weekly_times.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <sstream>
#include <utility>

#include "base/bad_input.hpp"
#include "base/text.hpp"

namespace base {
namespace {

using namespace std::chrono_literals;
using std::chrono::seconds;
using Days = WeeklyTimes::Days;
using Words = std::vector<std::string>;

constexpr std::array<std::string_view, 7> day_names{"monday", "tuesday",  "wednesday", "thursday",
                                                    "friday", "saturday", "sunday"};
constexpr std::string_view digit_characters = "0123456789";
constexpr const char* weekly_example =
    "Write it like 01:00, or like \"mon-fri 18:00, sat-sun 12:00\".";

bool is_among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, word) > 0;
}

/// In lower case, with the marks of word processors made plain, and each mark as a word of its own.
std::string with_plain_marks(std::string_view text) {
  constexpr auto marks =
      std::to_array<std::pair<std::string_view, std::string_view>>({{"\u00a0", " "},
                                                                    {"\u202f", " "},
                                                                    {"\u2011", "-"},
                                                                    {"\u2013", "-"},
                                                                    {"\u2014", "-"},
                                                                    {"\u2212", "-"},
                                                                    {"-", " - "},
                                                                    {"&", " "},
                                                                    {"/", " "},
                                                                    {";", ","},
                                                                    {"\n", ","},
                                                                    {"a.m", "am"},
                                                                    {"p.m", "pm"}});
  std::string plain = to_lower(text);
  for (const auto& [mark, replacement] : marks) {
    for (std::size_t at = 0; (at = plain.find(mark, at)) != std::string::npos;
         at += replacement.size()) {
      plain.replace(at, mark.size(), replacement);
    }
  }
  return plain;
}

/// "6 pm" is one word, and those that only make it a sentence are left out.
Words words_in(const std::string& plain) {
  Words words;
  std::istringstream stream(plain);
  for (std::string word; stream >> word;) {
    word.erase(word.find_last_not_of(".:") + 1);
    if (is_among(word, {"am", "pm"}) && !words.empty()) {
      words.back() += word;
    } else if (is_among(word, {"noon", "midnight"}) && !words.empty() &&
               is_among(words.back(), {"12", "12:00"})) {
      words.back() = word;
    } else if (!is_among(word, {"", "at", "on", "every", "and"})) {
      words.push_back(is_among(word, {"to", "through"}) ? "-" : word);
    }
  }
  return words;
}

bool looks_like_time(const std::string& word) {
  return word.find_first_of(digit_characters) == 0 || is_among(word, {"noon", "midnight"});
}

/// The hours, minutes and seconds of "1", "1:00" or "01.00.00"; empty for any other text.
std::vector<int> numbers_on_clock(std::string_view text) {
  std::vector<int> numbers;
  for (;;) {
    const std::string_view digits = text.substr(0, text.find_first_not_of(digit_characters));
    if (digits.size() != 2 && (digits.size() != 1 || !numbers.empty())) {
      return {};
    }
    numbers.push_back(std::stoi(std::string(digits)));
    if (digits.size() == text.size()) {
      return numbers;
    }
    if (numbers.size() == 3 || (text[digits.size()] != ':' && text[digits.size()] != '.')) {
      return {};
    }
    text.remove_prefix(digits.size() + 1);
  }
}

/// "24:00" gives a whole day.
seconds time_in_word(const std::string& word) {
  if (is_among(word, {"noon", "midnight"})) {
    return word == "noon" ? 12h : 0h;
  }
  const bool has_half = word.ends_with("am") || word.ends_with("pm");
  std::vector<int> numbers = numbers_on_clock(word.substr(0, word.size() - (has_half ? 2 : 0)));
  if (numbers.size() == 1 && !has_half) {
    throw BadInput(quote(word) +
                   " is ambiguous as a time of day. Add the minutes on a 24-hour clock, as in "
                   "18:00, or add am or pm.");
  }
  const bool has_numbers = !numbers.empty();
  numbers.resize(3);
  const int hour = has_half ? numbers[0] % 12 + (word.ends_with("pm") ? 12 : 0) : numbers[0];
  const seconds time = hour * 1h + numbers[1] * 1min + numbers[2] * 1s;
  if (!has_numbers || numbers[1] > 59 || numbers[2] > 59 || time > 24h ||
      (has_half && (numbers[0] < 1 || numbers[0] > 12))) {
    throw BadInput(quote(word) + " is not a time of day. Write it like 01:00, 18:30 or 6 pm.");
  }
  return time;
}

/// Takes "tu", "tues" and "tuesdays".
std::size_t day_in_word(const std::string& word) {
  const std::string stem =
      word.substr(0, word.size() - (word.size() > 3 && word.ends_with('s') ? 1 : 0));
  const auto fits = [&stem](std::string_view name) { return name.starts_with(stem); };
  const auto count = std::ranges::count_if(day_names, fits);
  if (count != 1) {
    throw BadInput(quote(word) +
                   (count > 1 ? " is ambiguous, as two days start with it. "
                              : " is neither a day of the week nor a time of day. ") +
                   weekly_example);
  }
  return static_cast<std::size_t>(std::ranges::find_if(day_names, fits) - day_names.begin());
}

Days days_in(const Words& words) {
  Days days;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (words[i] == "-") {
      throw BadInput(std::string("A dash can only stand between two days. ") + weekly_example);
    }
    if (words[i] == "never") {
      throw BadInput("Leave out the days that have no time, as in \"mon-fri 18:00\".");
    }
    if (words.size() == 1 && is_among(words[i], {"daily", "day", "everyday"})) {
      days.set();
    } else if (is_among(words[i], {"weekday", "weekdays"})) {
      days |= Days(0b0011111);
    } else if (is_among(words[i], {"weekend", "weekends"})) {
      days |= Days(0b1100000);
    } else {
      std::size_t day = day_in_word(words[i]);
      i += i + 2 < words.size() && words[i + 1] == "-" ? 2 : 0;
      for (days.set(day); day != day_in_word(words[i]); days.set(day)) {
        day = (day + 1) % days.size();
      }
    }
  }
  return days;
}

/// What stands between two commas.
struct WeeklyEntry {
  Days days;
  Words times;
  bool starts_with_time = false;
};

WeeklyEntry entry_in(Words words) {
  const bool starts_with_time = !words.empty() && looks_like_time(words.front());
  const auto is_like_first = [=](const std::string& word) {
    return looks_like_time(word) == starts_with_time;
  };
  if (!std::ranges::is_partitioned(words, is_like_first)) {
    throw BadInput(std::string("It is ambiguous which days go with which time. Put a comma between "
                               "the entries, and no dash between two times. ") +
                   weekly_example);
  }
  const auto middle = std::ranges::partition_point(words, is_like_first);
  const Words first(words.begin(), middle);
  const Words second(middle, words.end());
  return {days_in(starts_with_time ? second : first), starts_with_time ? first : second,
          starts_with_time};
}

std::string text_of_days(Days days) {
  Words runs;
  for (std::size_t first = 0; first < days.size(); ++first) {
    if (!days[first]) {
      continue;
    }
    std::size_t last = first;
    while (last + 1 < days.size() && days[last + 1]) {
      ++last;
    }
    runs.push_back(last == first ? std::string(day_names[first].substr(0, 3))
                                 : fmt::format("{:.3}-{:.3}", day_names[first], day_names[last]));
    first = last;
  }
  return fmt::format("{}", fmt::join(runs, ","));
}

std::string text_of_time(seconds time) {
  return fmt::format("{:02}:{:02}", time / 1h, time % 1h / 1min) +
         (time % 1min != 0s ? fmt::format(":{:02}", time % 1min / 1s) : "");
}

}  // namespace

seconds parse_time_of_day(std::string_view text) {
  const Words words = words_in(with_plain_marks(text));
  return time_in_word(words.size() == 1 ? words.front() : std::string(text)) % 24h;
}

WeeklyTimes WeeklyTimes::parse(std::string_view text) {
  WeeklyTimes parsed;
  WeeklyEntry earlier;  // the last one with a time
  Days waiting;         // as in "mon, wed 18:00"
  std::istringstream entries(with_plain_marks(text));
  for (std::string part; std::getline(entries, part, ',');) {
    WeeklyEntry entry = entry_in(words_in(part));
    if (entry.times.empty()) {
      // In "18:00 mon, wed", the days follow their time.
      const bool continues = earlier.starts_with_time && earlier.days.any();
      if (!continues) {
        waiting |= entry.days;
        continue;
      }
      entry.times = earlier.times;
      entry.starts_with_time = true;
    }
    entry.days |= std::exchange(waiting, {});
    if (entry.days.none() && earlier.days.any()) {
      throw BadInput(quote(entry.times.front()) +
                     " is ambiguous, as it may be meant for the days before it, or for every day. "
                     "Write its days before it, or the word daily.");
    }
    const Days days = entry.days.any() ? entry.days : Days().set();
    for (const std::string& word : entry.times) {
      if (is_among(word, {"midnight", "12am", "12:00am"}) && !days.all()) {
        throw BadInput(
            "Midnight is ambiguous on a named day. Write 00:00 for its start, or 24:00 for its "
            "end.");
      }
      const seconds time = time_in_word(word);
      parsed.days_by_time_[time % 24h] |= time == 24h ? days << 1 | days >> 6 : days;
    }
    earlier = std::move(entry);
  }
  if (waiting.any() || parsed.empty()) {
    throw BadInput(quote(text) + " lacks a time of day. " + weekly_example);
  }
  return parsed;
}

std::string WeeklyTimes::text() const {
  std::multimap<int, std::string> by_first_day;
  for (const auto& [time, days] : days_by_time_) {
    // Daily times go first, where they cannot be taken for those of the days before them.
    by_first_day.emplace(days.all() ? -1 : std::countr_zero(days.to_ulong()),
                         (days.all() ? "" : text_of_days(days) + " ") + text_of_time(time));
  }
  Words entries;
  for (const auto& [day, entry] : by_first_day) {
    entries.push_back(entry);
  }
  return fmt::format("{}", fmt::join(entries, ", "));
}

std::optional<WallTime> WeeklyTimes::first_after(WallTime time, const TimeZone& zone) const {
  for (cctz::civil_day day(zone.local(time)); !empty(); ++day) {
    for (const auto& [since_midnight, days] : days_by_time_) {
      const WallTime moment = zone.moment_of(cctz::civil_second(day) + since_midnight.count());
      if (days[static_cast<std::size_t>(cctz::get_weekday(day))] && moment > time) {
        return moment;
      }
    }
  }
  return std::nullopt;
}

}  // namespace base
