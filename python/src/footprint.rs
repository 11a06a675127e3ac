//! About how many bytes a listed parse takes: here, and once more when `underlink._parses` has made its objects.

use underlink::lcfrs::{Child, Node};
use underlink::{Parse, Path};

/// The structs, the objects and their tuples, and a place in the lists of each.
const PARSE: usize = 768;
/// A place in a tuple or list. The words, types and links that stand there are shared among the parses of a result.
const SLOT: usize = 8;
/// A node's tuple, label and list in Python, and the least allocation for its label here.
const NODE: usize = 256;
/// A child's place and number in Python, and the least allocation for a word here.
const CHILD: usize = 64;
/// For each character of a term: there is about one node for two.
const TERM: usize = 24;
/// A word's head, relation, class and overlinks, or one further arc.
const ARC: usize = 512;

pub fn footprint(parse: &Parse, words: usize) -> usize {
    let own = match parse {
        Parse::Pregroup(parse) => shared(&parse.types) + shared(&parse.links),
        Parse::Tree(tree) => room(&tree.nodes) + tree.nodes.iter().map(node).sum::<usize>(),
        Parse::Reading(reading) => {
            let premises = shared(&reading.premises) + SLOT * reading.premises.len();
            premises + shared(&reading.links) + TERM * reading.term.to_string().len()
        }
        _ => 0,
    };
    let arcs = parse.dependencies().map_or(0, |found| found.heads.len() + found.further.len());
    PARSE + SLOT * words + own + ARC * arcs + parse.path().map_or(0, path)
}

fn room<T>(items: &Vec<T>) -> usize {
    items.capacity() * size_of::<T>()
}

fn shared<T>(items: &Vec<T>) -> usize {
    room(items) + SLOT * items.len()
}

/// Labels and words stand in the tree's brackets too.
fn node(node: &Node) -> usize {
    let child = |child: &Child| if let Child::Word(_, word) = child { CHILD + 2 * word.len() } else { CHILD };
    NODE + 3 * node.label.len() + room(&node.children) + node.children.iter().map(child).sum::<usize>()
}

/// Its picture has a copy of the words.
fn path(path: &Path) -> usize {
    let letters: usize = path.words.iter().map(|word| word.len().next_multiple_of(SLOT)).sum();
    2 * (room(&path.words) + letters) + shared(&path.arcs)
}
