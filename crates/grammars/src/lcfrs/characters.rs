//! Grammars over characters, whose terminals are classes such as `[^"\\]`.
//!
//! A class is one terminal, however many characters it has. It is known by its name alone, so it is still one in a saved
//! grammar and in a reduct. A grammar reads characters if all its terminals are classes.

use std::fmt::{self, Write};
use std::ops::RangeInclusive;
use std::sync::OnceLock;

use smol_str::SmolStr;

use super::format::gbnf::read_class;
use underlink_core::__private::Grouped;

/// The noncharacter with which the name of a class begins.
const MARK: char = '\u{fdd0}';
const LAST: u32 = char::MAX as u32;
const SCALARS: [(u32, u32); 2] = [(0, 0xd7ff), (0xe000, LAST)];

/// A set of characters, as sorted ranges of code points that do not touch. It displays as GBNF.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Class(Vec<(u32, u32)>);

impl Class {
    /// The characters in these ranges, or all others. Surrogates are none.
    pub fn new(mut ranges: Vec<(u32, u32)>, is_negated: bool) -> Self {
        ranges.sort_unstable();
        let mut joined: Vec<(u32, u32)> = Vec::new();
        for (first, last) in ranges {
            match joined.last_mut() {
                Some((_, end)) if first <= *end + 1 => *end = last.max(*end),
                _ => joined.push((first, last)),
            }
        }
        if is_negated {
            let starts = [0].into_iter().chain(joined.iter().map(|&(_, last)| last + 1));
            let ends = joined.iter().map(|&(first, _)| first).chain([LAST + 1]);
            joined = starts.zip(ends).filter(|(start, end)| start < end).map(|(start, end)| (start, end - 1)).collect();
        }
        let clipped = |(first, last): (u32, u32)| SCALARS.map(|(low, high)| (first.max(low), last.min(high)));
        Self(joined.into_iter().flat_map(clipped).filter(|(first, last)| first <= last).collect())
    }

    /// The class that a terminal names, if it names one.
    fn of_terminal(name: &str) -> Option<Self> {
        read_class(name.strip_prefix(MARK)?).filter(|class| class.size() > 0)
    }

    /// Its name as a terminal.
    pub fn terminal(&self) -> String {
        format!("{MARK}{self}")
    }

    pub fn size(&self) -> u32 {
        self.0.iter().map(|(first, last)| last - first + 1).sum()
    }

    /// Its characters in UTF-8: each is matched by just one of these rows of bytes.
    pub fn spellings(&self) -> Vec<Vec<RangeInclusive<u8>>> {
        let (mut spellings, mut waiting) = (Vec::new(), self.0.clone());
        while let Some((first, last)) = waiting.pop() {
            let longer = [0x80, 0x800, 0x1_0000].into_iter().find(|&start| first < start && start <= last);
            // Where an earlier byte varies, each later one must take all of its 64 values.
            let ragged = [0x3f, 0xfff, 0x3_ffff].into_iter().filter(|low| first >= 0x80 && first | low != last | low);
            let mut cuts = ragged.flat_map(|low| {
                [(first & low != 0).then_some((first | low) + 1), (last & low != low).then_some(last & !low)]
            });
            if let Some(cut) = longer.or_else(|| cuts.find_map(|cut| cut)) {
                waiting.extend([(first, cut - 1), (cut, last)]);
            } else {
                let (low, high) = (text(first), text(last));
                spellings.push(low.bytes().zip(high.bytes()).map(|(low, high)| low..=high).collect());
            }
        }
        spellings
    }
}

fn text(code: u32) -> SmolStr {
    char::from_u32(code).into_iter().collect()
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let write = |f: &mut fmt::Formatter<'_>, code: u32| match char::from_u32(code) {
            Some(c) if c.is_ascii_graphic() && !"[]^-\\".contains(c) => f.write_char(c),
            _ if code <= 0xff => write!(f, "\\x{code:02X}"),
            _ if code <= 0xffff => write!(f, "\\u{code:04X}"),
            _ => write!(f, "\\U{code:08X}"),
        };
        f.write_char('[')?;
        for &(first, last) in &self.0 {
            write(f, first)?;
            if first < last {
                f.write_char('-')?;
                write(f, last)?;
            }
        }
        f.write_char(']')
    }
}

/// The classes of a grammar over characters.
#[derive(Debug)]
pub(super) struct Characters {
    /// Each with its symbol in the tables.
    pub classes: Vec<(u32, Class)>,
    /// The code points at which some class begins or has ended. Between two lies a *run*, which no class divides.
    cuts: Vec<u32>,
    /// The terminals that have each run.
    terminals: Grouped<u32>,
    examples: OnceLock<Vec<SmolStr>>,
}

impl Characters {
    /// The most characters of a run that are listed one by one.
    const SHORT: u32 = 128;

    /// `None` unless there are terminals, and all are classes.
    pub fn new<'a>(terminals: impl Iterator<Item = (&'a SmolStr, &'a u32)>) -> Option<Self> {
        let classes = terminals.map(|(name, &symbol)| Some((symbol, Class::of_terminal(name)?)));
        let mut classes = classes.collect::<Option<Vec<_>>>().filter(|classes| !classes.is_empty())?;
        classes.sort_unstable_by_key(|&(symbol, _)| symbol);
        let ranges = || classes.iter().flat_map(|(symbol, class)| class.0.iter().map(move |&range| (*symbol, range)));
        let mut cuts: Vec<u32> = ranges().flat_map(|(_, (first, last))| [first, last + 1]).chain([0, 0x80]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let run = |cut: u32| cuts.partition_point(|&other| other < cut) as u32;
        let members =
            ranges().flat_map(|(symbol, (first, last))| (run(first)..run(last + 1)).map(move |run| (run, symbol)));
        let terminals = Grouped::new(cuts.len(), members);
        Some(Self { classes, cuts, terminals, examples: OnceLock::new() })
    }

    /// The terminals that a word is in: none, unless it is one character.
    pub fn terminals(&self, word: &str) -> &[u32] {
        let mut characters = word.chars();
        let (Some(character), None) = (characters.next(), characters.next()) else { return &[] };
        self.terminals.get(self.cuts.partition_point(|&cut| cut <= character.into()) as u32 - 1)
    }

    /// The first and last code point of each run that is in some class, with its terminals.
    fn runs(&self) -> impl Iterator<Item = (u32, u32, &[u32])> {
        let runs = self.cuts.windows(2).zip(self.terminals.groups()).filter(|(_, terminals)| !terminals.is_empty());
        runs.map(|(cuts, terminals)| (cuts[0], cuts[1] - 1, terminals))
    }

    /// Each character with its terminals, but for those of a long run, which is one entry such as `[\u4E00-\u9FFF]`.
    pub fn entries(&self) -> Vec<(SmolStr, &[u32])> {
        let mut entries = Vec::new();
        for (first, last, terminals) in self.runs() {
            match last - first {
                ..Self::SHORT => entries.extend((first..=last).map(|code| (text(code), terminals))),
                _ => entries.push((Class(vec![(first, last)]).to_string().into(), terminals)),
            }
        }
        entries
    }

    /// Each character, but of a long run only a few that are spread over it.
    pub fn examples(&self) -> impl Iterator<Item = &str> {
        const FEW: u32 = 16;
        let stride = |first: u32, last: u32| if last - first < Self::SHORT { 1 } else { (last - first) / FEW + 1 };
        let codes = self.runs().flat_map(|(first, last, _)| (first..=last).step_by(stride(first, last) as usize));
        self.examples.get_or_init(|| codes.map(text).collect()).iter().map(SmolStr::as_str)
    }
}
