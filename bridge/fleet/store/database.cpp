#include "bridge/fleet/store/database.hpp"

#include <SQLiteCpp/Database.h>
#include <SQLiteCpp/VariadicBind.h>
#include <fmt/core.h>
#include <sqlite3.h>
#include <unistd.h>

#include <cstring>
#include <set>

namespace bridge::database {
namespace {

using Kind = StoreError::Kind;

/// "PrBr", which tells our file from that of another program.
constexpr int application_id = 0x50724272;
constexpr int lock_patience_ms = 5000;
constexpr int events_in_a_batch = 2000;

constexpr const char* schema = R"(
  CREATE TABLE document (name TEXT PRIMARY KEY, text TEXT NOT NULL) WITHOUT ROWID;
  CREATE TABLE event (id INTEGER PRIMARY KEY, time INTEGER NOT NULL, projector TEXT NOT NULL,
                      kind TEXT NOT NULL, power TEXT NOT NULL, cause TEXT NOT NULL,
                      "transaction" TEXT NOT NULL, note TEXT NOT NULL);
  CREATE INDEX event_by_kind ON event (projector, kind);)";

int number_from(SQLite::Database& connection, const char* query) {
  return connection.execAndGet(query).getInt();
}

/// False for a file that is still empty.
bool has_our_tables(SQLite::Database& connection) {
  if (number_from(connection, "SELECT count(*) FROM sqlite_master") == 0) {
    return false;
  }
  if (number_from(connection, "PRAGMA application_id") != application_id) {
    throw StoreError(Kind::damaged, "it is a database of another program");
  }
  if (const int found = number_from(connection, "PRAGMA user_version"); found > format) {
    throw StoreError(Kind::newer,
                     fmt::format("it has format {}, and this version of projector-bridge reads "
                                 "format {}",
                                 found, format));
  }
  return true;
}

/// A reader opens the file for writing too if it may, to undo a write that a kill has cut short.
void with_connection(const std::string& file, int flags,
                     const std::function<void(SQLite::Database&)>& work) {
  try {
    SQLite::Database connection(file, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | flags,
                                lock_patience_ms);
    // The default is 2 MB, and the kernel has the same pages anyway.
    connection.exec("PRAGMA cache_size = 32");
    work(connection);
  } catch (const SQLite::Exception& error) {
    const int code = error.getErrorCode() & 0xff;
    // A plain error means that a table or a column is missing.
    const bool is_damaged = code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR;
    throw StoreError(is_damaged ? Kind::damaged : Kind::disk, error.what());
  }
}

void read(const std::string& file, const std::function<void(SQLite::Database&)>& work) {
  if (access(file.c_str(), R_OK) != 0) {
    if (errno == ENOENT || errno == ENOTDIR) {
      return;
    }
    throw StoreError(Kind::disk, std::strerror(errno));
  }
  with_connection(file, 0, [&](SQLite::Database& connection) {
    if (has_our_tables(connection)) {
      work(connection);
    }
  });
}

/// It fills the texts of an earlier event, as allocating them would slow a long history down.
void read_event(const SQLite::Statement& row, Event& event) {
  event.time = base::WallTime(std::chrono::seconds(row.getColumn(1).getInt64()));
  int index = 2;
  for (std::string* text : {&event.projector, &event.kind, &event.power, &event.cause,
                            &event.transaction, &event.note}) {
    *text = row.getColumn(index++).getText();
  }
}

void append_events(SQLite::Database& connection, const std::deque<Event>& events) {
  SQLite::Statement insert(connection, "INSERT INTO event VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)");
  std::set<std::pair<std::string, std::string>> grown;
  for (const Event& event : events) {
    insert.reset();
    SQLite::bind(insert, std::int64_t{event.time.time_since_epoch().count()}, event.projector,
                 event.kind, event.power, event.cause, event.transaction, event.note);
    insert.exec();
    grown.emplace(event.projector, event.kind);
  }
  // By number and not by age, so that a wrong clock cannot empty the history.
  SQLite::Statement trim(connection,
                         "DELETE FROM event WHERE id IN (SELECT id FROM event WHERE projector = ? "
                         "AND kind = ? ORDER BY id DESC LIMIT -1 OFFSET ?)");
  for (const auto& [projector, kind] : grown) {
    trim.reset();
    SQLite::bind(trim, projector, kind, most_events);
    trim.exec();
  }
}

}  // namespace

std::string file_in(const std::string& folder) {
  return folder + (folder.ends_with('/') ? "" : "/") + "store.sqlite";
}

Documents read_documents(const std::string& file) {
  Documents documents;
  read(file, [&](SQLite::Database& connection) {
    for (SQLite::Statement row(connection, "SELECT name, text FROM document"); row.executeStep();) {
      documents[row.getColumn(0).getString()] = row.getColumn(1).getString();
    }
  });
  return documents;
}

void read_events(const std::string& file, const Selection& selection,
                 const std::function<bool(const std::vector<Event>&)>& take) {
  read(file, [&](SQLite::Database& connection) {
    SQLite::Statement row(connection,
                          "SELECT * FROM event WHERE id > ?1 AND time >= ?2 AND (?3 = '' OR "
                          "projector = ?3) ORDER BY id LIMIT ?4");
    std::int64_t last = 0;
    std::vector<Event> batch;
    do {
      batch.resize(events_in_a_batch);
      std::size_t count = 0;
      SQLite::bind(row, last, std::int64_t{selection.since.time_since_epoch().count()},
                   selection.projector, events_in_a_batch);
      while (row.executeStep()) {
        last = row.getColumn(0).getInt64();
        read_event(row, batch[count++]);
      }
      batch.resize(count);
      row.reset();
    } while (!batch.empty() && take(batch));
  });
}

void check(const std::string& file) {
  read(file, [](SQLite::Database& connection) {
    if (connection.execAndGet("PRAGMA quick_check(1)").getString() != "ok") {
      throw StoreError(Kind::damaged, "it fails SQLite's check");
    }
  });
}

void write(const std::string& file, const Documents& documents, const std::deque<Event>& events) {
  with_connection(file, SQLITE_OPEN_CREATE, [&](SQLite::Database& connection) {
    // The journal that SQLite has by default keeps the store in one file, which can be copied, and
    // read on a read-only disk. With it, only EXTRA keeps the last write through a power cut.
    connection.exec("PRAGMA synchronous = EXTRA");
    // An error closes the connection, and that undoes the rest.
    connection.exec("BEGIN IMMEDIATE");
    if (!has_our_tables(connection)) {
      connection.exec(fmt::format("{} PRAGMA application_id = {}; PRAGMA user_version = {}", schema,
                                  application_id, format));
    }
    SQLite::Statement replace(connection, "REPLACE INTO document VALUES (?, ?)");
    for (const auto& [name, text] : documents) {
      replace.reset();
      SQLite::bind(replace, name, text);
      replace.exec();
    }
    append_events(connection, events);
    connection.exec("COMMIT");
  });
}

}  // namespace bridge::database
