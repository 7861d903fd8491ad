#pragma once

#include "discovery/installation/plan.hpp"
#include "installer/api.hpp"

namespace installer {

/// The dashboard in the sidebar. Each view is an item of its own, so that several bridges and the
/// owner can share it.
class Dashboard {
 public:
  static constexpr const char* url_path = "projector-bridge";

  explicit Dashboard(Api& api);

  bool exists() const { return !entry_.is_null(); }
  /// Such a dashboard is a file of the owner's, which the API cannot change.
  bool is_in_yaml_mode() const;
  /// The owner has a dashboard of their own at our address.
  bool is_owners() const;
  /// Those at the path of a projector's view. Any other is the owner's, even with a copied stamp.
  std::vector<discovery::Found> views() const;
  /// The same for the overview's path.
  std::vector<discovery::Found> overviews() const;

  /// Changes the views in memory only.
  void apply(const std::vector<discovery::Step>& steps, std::string_view bridge_id);
  /// Creates the dashboard if need be.
  void save();

  /// Whether nothing is left of it but what `save` would create.
  bool is_bare() const;
  void remove();

 private:
  Api& api_;
  base::Json entry_;  ///< in the list of dashboards
  base::Json config_ = base::Json::object();
};

}  // namespace installer
