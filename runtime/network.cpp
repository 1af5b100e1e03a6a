#include "popjit/runtime/network.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace popjit::runtime {
namespace {

constexpr std::size_t most_scanned_links = 16;

/// The table keeps only the low bits of a key, and the identities around a hub may share theirs.
std::uint32_t key(AgentId agent) {
  const std::uint32_t product = index(agent) * 0x9e3779b1U;
  return product ^ product >> 16;
}

}  // namespace

Link* Network::Hub::find(AgentId neighbour) {
  if (positions.empty()) {
    const auto link = std::ranges::find(links, neighbour, &Link::neighbour);
    return link == links.end() ? nullptr : &*link;
  }
  const auto position = positions.find(key(neighbour));
  return position == positions.end() ? nullptr : &links[position->second];
}

void Network::Hub::add(Link link) {
  links.push_back(link);
  if (positions.empty() && links.size() <= most_scanned_links) return;
  for (auto next = static_cast<std::uint32_t>(positions.size()); next < links.size(); ++next) {
    positions.emplace(key(links[next].neighbour), next);
  }
}

void Network::Hub::remove(AgentId neighbour) {
  Link* const gap = find(neighbour);
  *gap = links.back();
  if (!positions.empty()) {
    positions[key(gap->neighbour)] = static_cast<std::uint32_t>(gap - links.data());
    positions.erase(key(neighbour));
  }
  links.pop_back();
}

void Network::attach_to_hub(std::array<Link, 2>& own, AgentId neighbour) {
  if (own[0].neighbour != hub_marker) {
    if (vacant_hubs_.empty()) {
      vacant_hubs_.push_back(static_cast<std::uint32_t>(hubs_.size()));
      hubs_.emplace_back();
    }
    const std::uint32_t hub = vacant_hubs_.back();
    vacant_hubs_.pop_back();
    hubs_[hub].links.assign(own.begin(), own.end());
    own = {Link{hub_marker, hub}, Link()};
    --degree_two_;
  }
  hubs_[own[0].slot].add({neighbour, 0});
}

void Network::detach(AgentId agent, AgentId neighbour) {
  std::array<Link, 2>& own = record(agent).links;
  if (own[0].neighbour == hub_marker) {
    Hub& hub = hubs_[own[0].slot];
    hub.remove(neighbour);
    if (hub.links.size() > own.size()) return;
    vacant_hubs_.push_back(own[0].slot);
    own = {hub.links[0], hub.links[1]};
    hub = {};
    ++degree_two_;
  } else if (own[1].neighbour == no_agent) {
    own[0] = {};
    --degree_one_;
  } else {
    if (own[0].neighbour == neighbour) own[0] = own[1];
    own[1] = {};
    --degree_two_;
    ++degree_one_;
  }
}

void Network::disconnect(AgentId one, AgentId other) {
  detach(one, other);
  detach(other, one);
  --edges_;
  ++version_;
}

void Network::refuse_agent() {
  throw LimitExceeded(fmt::format("more than {} agents have edges", max_agents));
}

void Network::refuse_edge() {
  throw LimitExceeded(fmt::format("the graph has more than {} edges", max_edges));
}

}  // namespace popjit::runtime
