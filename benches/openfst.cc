// The best pregroup parse as OpenFst's pushdown shortest path. compare.py builds and runs this.
//
// A sentence is its number of words; a word is its number of entries; and an entry is a cost, a
// length, and that many simple types, numbered so that x contracts with x + 1. For each sentence
// this prints the least cost and the seconds taken, or "crash".

#include <fst/extensions/pdt/shortest-path.h>
#include <fst/fstlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <iostream>
#include <set>
#include <vector>

using Arc = fst::StdArc;
struct Entry {
  float cost;
  std::vector<int> simples;
};
using Sentence = std::vector<std::vector<Entry>>;

int Open(int simple) { return 2 * simple + 1; }
int Close(int simple) { return Open(simple - 1) + 1; }

float LeastCost(const Sentence &sentence) {
  fst::StdVectorFst pdt;
  auto arc = [&](int from, int label, float cost, int to) { pdt.AddArc(from, Arc(label, label, cost, to)); };
  std::set<int> pairs;
  int start = pdt.AddState();
  pdt.SetStart(start);
  const int dead = pdt.AddState();
  for (const auto &word : sentence) {
    const int end = pdt.AddState();
    for (const auto &[cost, simples] : word) {
      if (simples.empty()) arc(start, 0, cost, end);
      // A word closes some parentheses and then opens some, so that no link stays inside it.
      int closing = start, opening = fst::kNoStateId;
      for (size_t k = 0; k < simples.size(); ++k) {
        const bool last = k + 1 == simples.size();
        const int closed = last ? end : pdt.AddState(), opened = last ? end : pdt.AddState();
        arc(closing, Close(simples[k]), k ? 0 : cost, closed);
        arc(closing, Open(simples[k]), k ? 0 : cost, opened);
        if (k) arc(opening, Open(simples[k]), 0, opened);
        // OpenFst aborts unless each open parenthesis has some close arc.
        arc(opened, Close(simples[k] + 1), 0, dead);
        closing = closed, opening = opened;
        pairs.insert({simples[k] - 1, simples[k]});
      }
    }
    start = end;
  }
  pdt.SetFinal(start, 0);
  std::vector<std::pair<int, int>> parens;
  for (int simple : pairs) parens.emplace_back(Open(simple), Close(simple + 1));
  // Its state-order queue gives wrong answers here.
  fst::StdVectorFst path;
  fst::ShortestPath(pdt, parens, &path, fst::PdtShortestPathOptions<Arc, fst::FifoQueue<Arc::StateId>>());
  return fst::ShortestDistance(path).Value();
}

int main() {
  std::vector<Sentence> sentences;
  for (size_t size; std::cin >> size;) {
    for (auto &word : sentences.emplace_back(size)) {
      std::cin >> size;
      word.resize(size);
      for (auto &[cost, simples] : word) {
        std::cin >> cost >> size;
        simples.resize(size);
        for (int &simple : simples) std::cin >> simple;
      }
    }
  }
  // A child works until it crashes, and reports each sentence that it finished with one byte.
  for (size_t next = 0; next < sentences.size(); ++next) {
    int done[2];
    if (pipe(done)) return 1;
    if (fork() == 0) {
      for (; next < sentences.size(); ++next) {
        const auto began = std::chrono::steady_clock::now();
        const float cost = LeastCost(sentences[next]);
        const std::chrono::duration<double> took = std::chrono::steady_clock::now() - began;
        std::cout << cost << ' ' << took.count() << std::endl;
        if (write(done[1], "", 1) != 1) _exit(1);
      }
      _exit(0);
    }
    close(done[1]);
    for (char byte; read(done[0], &byte, 1) == 1;) ++next;
    close(done[0]);
    wait(nullptr);
    if (next < sentences.size()) std::cout << "crash" << std::endl;
  }
}
