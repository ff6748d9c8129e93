// Repeats the calls that record.ts wrote down, at every level of this processor, and compares the answers.
// It needs no Node, so it runs under an emulator: replay FILE...
#include <cmath>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <map>
#include <vector>

#include "addon/cpu.h"
#include "registry.h"

namespace {

using namespace unsmear;

struct Array {
  std::vector<std::uint8_t> bytes;
  bool holds_floats;

  float* floats() { return reinterpret_cast<float*>(bytes.data()); }
  std::size_t size() const { return bytes.size() / (holds_floats ? sizeof(float) : 1); }
  double at(std::size_t i) { return holds_floats ? floats()[i] : bytes[i]; }
};

class RecordedCall : public Arguments {
 public:
  explicit RecordedCall(std::istream& file) : file_(file), name_(read<int>(), ' ') {
    file_.read(name_.data(), name_.size());
    arrays_.resize(read<int>());
    for (Array& array : arrays_) {
      array.bytes.resize(read<int>());
      array.holds_floats = read<int>();
      fill(array);
    }
  }

  const std::string& name() const { return name_; }

  void next(int& value) override { value = static_cast<int>(untagged<double>()); }
  void next(float& value) override { value = static_cast<float>(untagged<double>()); }
  void next(Plane& value) override { read<int>(), value = plane(); }
  void next(Planes& value) override {
    for (int count = untagged<int>(); count > 0; count--) value.push_back(plane());
  }
  void next(Span<float>& value) override {
    Array& array = arrays_.at(untagged<int>());
    value = {array.floats(), array.size()};
  }
  void next(Span<std::uint8_t>& value) override {
    Array& array = arrays_.at(untagged<int>());
    value = {array.bytes.data(), array.size()};
  }

  // Processors round differently, so here and there a threshold or a search may tip the other way.
  bool agrees_with(double answer) {
    const double recorded = read<double>();
    bool agrees = std::abs(answer - recorded) <= 1e-3 * (1 + std::abs(recorded));
    for (Array& array : arrays_) {
      Array expected = array;
      fill(expected);
      std::size_t strays = 0;
      for (std::size_t i = 0; i < array.size(); i++) {
        if (array.at(i) == expected.at(i) || (std::isnan(array.at(i)) && std::isnan(expected.at(i)))) continue;
        const double gap = std::abs(array.at(i) - expected.at(i));
        // The low byte of a deep sample wraps round.
        strays += array.holds_floats ? !(gap <= 2e-3 * (1 + std::abs(expected.at(i)))) : gap > 1 && gap < 255;
      }
      agrees &= strays <= array.size() / 100;
    }
    return agrees;
  }

 private:
  template <class Value>
  Value read() {
    Value value{};
    file_.read(reinterpret_cast<char*>(&value), sizeof value);
    return value;
  }

  template <class Value>
  Value untagged() {
    read<int>();
    return read<Value>();
  }

  void fill(Array& array) { file_.read(reinterpret_cast<char*>(array.bytes.data()), array.bytes.size()); }
  Plane plane() { return {arrays_.at(read<int>()).floats(), read<int>(), read<int>()}; }

  std::istream& file_;
  std::string name_;
  std::vector<Array> arrays_;
};

}  // namespace

int main(int count, char** paths) {
  int faults = 0;
  for (const Level& level : supported_levels()) {
    Registry registry;
    level.register_kernels(registry);
    std::map<std::string, int> calls{{"floatsToLine", 1}};
    int total = 0;
    for (int i = 1; i < count; i++) {
      for (std::ifstream file(paths[i], std::ios::binary); file.peek() != EOF; total++) {
        RecordedCall call(file);
        calls[call.name()]++;
        if (call.agrees_with(registry.kernels.at(call.name())(call))) continue;
        faults++, std::printf("%s: call %d of %s differs\n", level.name, calls[call.name()], call.name().c_str());
      }
    }
    for (const auto& [name, kernel] : registry.kernels) {
      if (!calls.count(name)) faults++, std::printf("%s: no test calls %s\n", level.name, name.c_str());
    }
    std::printf("%s: %d calls of %zu kernels\n", level.name, total, registry.kernels.size());
  }
  return faults > 0;
}
