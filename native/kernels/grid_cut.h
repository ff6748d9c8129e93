// The cheapest way to part a grid in two, by Dinic's maximum flow.

class GridCut {
 public:
  GridCut(Plane excess, Plane across, Plane down, int layer)
      : steps_{1, -1, excess.width, -excess.width, layer, -layer}, nodes_(excess.size()) {
    // Not-a-number counts as 0, and nothing as infinite, so that the search always ends.
    const auto tame = [](float value) { return value == value ? clamp(value, -1e9f, 1e9f) : 0; };
    for (int i = 0; i < excess.size(); i++) {
      nodes_[i].supply = tame(excess.data[i]);
      if (i % excess.width + 1 < excess.width) nodes_[i].room[0] = tame(across.data[i]);
      if (i + excess.width < excess.size()) nodes_[i].room[2] = tame(down.data[i]);
      if (i + layer < excess.size()) nodes_[i].room[4] = 1e18;
    }
  }

  void solve(Plane side) {
    while (measure_distances()) {
      for (int i = 0; i < side.size(); i++) drain(i);
    }
    for (int i = 0; i < side.size(); i++) side.data[i] = nodes_[i].distance == kUnreached;
  }

 private:
  static constexpr int kUnreached = -1, kWays = 6;

  struct Node {
    double supply = 0;  // from the source, or to the sink if negative
    double room[kWays] = {};
    int distance = 0, next_way = 0;
  };

  // From the source. Tells whether the sink can be reached.
  bool measure_distances() {
    std::vector<int> queue;
    for (std::size_t i = 0; i < nodes_.size(); i++) {
      nodes_[i].next_way = 0;
      nodes_[i].distance = nodes_[i].supply > 0 ? 0 : kUnreached;
      if (nodes_[i].supply > 0) queue.push_back(static_cast<int>(i));
    }
    bool reached = false;
    for (std::size_t head = 0; head < queue.size(); head++) {
      const Node& node = nodes_[queue[head]];
      reached |= node.supply < 0;
      for (int way = 0; way < kWays; way++) {
        const int other = queue[head] + steps_[way];
        if (node.room[way] <= 0 || nodes_[other].distance != kUnreached) continue;
        nodes_[other].distance = node.distance + 1;
        queue.push_back(other);
      }
    }
    return reached;
  }

  // Sends a node's supply down every shortest path that is still open.
  void drain(int start) {
    path_.assign(1, start);
    while (!path_.empty() && nodes_[start].supply > 0) {
      Node& node = nodes_[path_.back()];
      if (node.supply < 0) {
        push_along_path();
      } else if (node.next_way == kWays) {
        path_.pop_back();
        if (!path_.empty()) nodes_[path_.back()].next_way++;
      } else {
        const int other = path_.back() + steps_[node.next_way];
        if (node.room[node.next_way] > 0 && nodes_[other].distance == node.distance + 1) path_.push_back(other);
        else node.next_way++;
      }
    }
  }

  void push_along_path() {
    Node &first = nodes_[path_.front()], &last = nodes_[path_.back()];
    double flow = std::min(first.supply, -last.supply);
    for (std::size_t i = 0; i + 1 < path_.size(); i++) flow = std::min(flow, nodes_[path_[i]].room[nodes_[path_[i]].next_way]);
    for (std::size_t i = 0; i + 1 < path_.size(); i++) {
      const int way = nodes_[path_[i]].next_way;
      nodes_[path_[i]].room[way] -= flow;
      nodes_[path_[i + 1]].room[way ^ 1] += flow;
    }
    first.supply -= flow;
    last.supply += flow;
    path_.resize(1);
  }

  const int steps_[kWays];
  std::vector<Node> nodes_;
  std::vector<int> path_;
};

// Gives each pixel side 0 or 1. Side 1 costs `excess` more than side 0. A pixel on side 0 also pays `across` if the
// one to its right is on side 1, and `down` if the one below is. The planes may hold several `layers`, one under
// the other. A pixel is then on side 1 only if it is so in every earlier layer.
inline void cut_grid(Plane side, Plane excess, Plane across, Plane down, int layers) {
  require(layers > 0 && side.height % layers == 0, "the layers must have the same size");
  require_same_size(side, {excess, across, down});
  GridCut(excess, across, down, side.size() / layers).solve(side);
}

inline void register_grid_cut(Registry& registry) { registry.add("cutGrid", cut_grid); }
