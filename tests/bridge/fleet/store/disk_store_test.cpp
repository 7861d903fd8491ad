#include "bridge/fleet/store/disk_store.hpp"

#include <SQLiteCpp/Database.h>

#include <sstream>

#include "bridge/fleet/store/database.hpp"
#include "tests/support/matchers.hpp"
#include "tests/support/temporary_folder.hpp"

namespace tests {
namespace {

using bridge::Documents;
using bridge::Event;

std::string bytes_of(const std::string& file) {
  std::ostringstream bytes;
  bytes << std::ifstream(file).rdbuf();
  return bytes.str();
}

class StoreOnDisk : public testing::Test {
 protected:
  std::unique_ptr<bridge::DiskStore> open() const {
    return bridge::DiskStore::open(folder.path(), [] {});
  }
  static Event event(const std::string& projector, const std::string& kind, int second) {
    return {base::WallTime(std::chrono::seconds(second)), projector, kind};
  }
  std::vector<Event> events(const bridge::database::Selection& selection = {}) const {
    std::vector<Event> all;
    bridge::database::read_events(file, selection, [&all](const std::vector<Event>& batch) {
      all.insert(all.end(), batch.begin(), batch.end());
      return true;
    });
    return all;
  }
  void run_sql(const std::string& statements) const {
    SQLite::Database(file, SQLite::OPEN_READWRITE | SQLite::OPEN_CREATE).exec(statements);
  }

  TemporaryFolder folder;
  const std::string file = bridge::database::file_in(folder.path());
};

TEST_F(StoreOnDisk, KeepsTheLatestDocumentsAndEveryEventAsText) {
  const Event hostile{{}, "hall", "power", "ON", "command", "\"'); DROP TABLE event; --\"", "Łódź"};
  {
    const auto store = open();
    store->save("a", "1");
    store->save("a", "2");
    store->append(hostile);
    store->append(event("attic", "alert", 9));
  }
  EXPECT_EQ(open()->documents(), (Documents{{"a", "2"}}));
  EXPECT_THAT(events(), ElementsAre(hostile, event("attic", "alert", 9)));
  EXPECT_THAT(events({"hall"}), ElementsAre(hostile));
  EXPECT_THAT(events({.since = event("", "", 9).time}), SizeIs(1));
}

TEST_F(StoreOnDisk, WritesNothingForADocumentThatHasNotChanged) {
  open()->save("a", "1");
  const auto written = std::filesystem::last_write_time(file);
  const std::string before = bytes_of(file);
  open()->save("a", "1");
  EXPECT_EQ(std::filesystem::last_write_time(file), written);
  EXPECT_EQ(bytes_of(file), before);
}

TEST_F(StoreOnDisk, IsOpenToOneBridgeAtATime) {
  auto first = open();
  EXPECT_EQ(open(), nullptr);
  first.reset();
  EXPECT_NE(open(), nullptr);
}

TEST_F(StoreOnDisk, StopsGrowingAndDropsOnlyTheOldestOfTheKindThatFloods) {
  constexpr int most = bridge::database::most_events;
  bridge::database::write(file, {}, {event("hall", "power", 0), event("attic", "outage", 0)});
  std::vector<std::uintmax_t> sizes;
  for (int round = 0; round < 4; ++round) {
    std::deque<Event> flood;
    for (int number = 0; number < most; ++number) {
      flood.push_back(event("hall", "outage", round * most + number));
    }
    bridge::database::write(file, {}, flood);
    sizes.push_back(std::filesystem::file_size(file));
  }
  const std::vector<Event> kept = events();
  ASSERT_THAT(kept, SizeIs(most + 2));
  EXPECT_THAT(std::vector(kept.begin(), kept.begin() + 3),
              ElementsAre(event("hall", "power", 0), event("attic", "outage", 0),
                          event("hall", "outage", 3 * most)));
  EXPECT_LT(sizes[3], sizes[1] * 11 / 10);
}

TEST_F(StoreOnDisk, LeavesTheStoreOfANewerReleaseUntouched) {
  open()->save("a", "1");
  run_sql("PRAGMA user_version = 2");
  const std::string before = bytes_of(file);
  {
    const auto store = open();
    EXPECT_THAT(store->documents(), IsEmpty());
    EXPECT_THAT(store->problem(), AllOf(HasSubstr("format 2"), HasSubstr("newer version")));
    store->save("a", "2");
  }
  EXPECT_EQ(bytes_of(file), before);
}

TEST_F(StoreOnDisk, SetsEachDamagedFileAsideUnderANameOfItsOwn) {
  folder.write("store.sqlite", "This is no database, but it is long enough to be taken for one.");
  open()->save("a", "1");
  std::filesystem::remove(file);
  run_sql("CREATE TABLE recipes (name)");
  open()->save("b", "2");
  EXPECT_THAT(bytes_of(file + ".damaged-1"), StartsWith("This is no database"));
  EXPECT_THAT(bytes_of(file + ".damaged-2"), HasSubstr("recipes"));
  EXPECT_EQ(open()->documents(), (Documents{{"b", "2"}}));
}

TEST_F(StoreOnDisk, FindsDamageInAnyPageAndSavesTheDocumentsIfItCan) {
  constexpr std::size_t page = 4096;
  bridge::database::write(file, {{"a", "1"}}, std::deque(300, event("hall", "power", 0)));
  const std::string sound = bytes_of(file);
  std::size_t losses = 0;
  for (std::size_t start = 0; start < sound.size(); start += page) {
    const std::string damaged = std::string(sound).replace(start, page, page, 'x');
    folder.write("store.sqlite", damaged);
    open()->append(event("attic", "power", 1));
    EXPECT_EQ(bytes_of(file + ".damaged-" + std::to_string(start / page + 1)), damaged);
    EXPECT_THAT(events(), ElementsAre(event("attic", "power", 1)));
    losses += open()->documents().empty() ? 1 : 0;
  }
  EXPECT_GT(sound.size(), 5 * page);
  EXPECT_EQ(losses, 2U) << "only the first page and that of the documents";
}

TEST_F(StoreOnDisk, WritesEverythingAgainIfTheFileIsDeletedWhileItRuns) {
  open()->save("a", "1");
  {
    const auto store = open();
    std::filesystem::remove(file);
    store->save("b", "2");
  }
  EXPECT_EQ(open()->documents(), (Documents{{"a", "1"}, {"b", "2"}}));
}

TEST_F(StoreOnDisk, NamesTheCauseIfItCannotMakeItsFolder) {
  const auto store = bridge::DiskStore::open(folder.write("file", "") + "/state", [] {});
  EXPECT_THAT(store->problem(), AllOf(HasSubstr("Not a directory"), HasSubstr("state_dir")));
}

}  // namespace
}  // namespace tests
