//! Lists by key, in two flat arrays.

use std::ops::Range;

/// For each key below a bound, its items in the order in which they were given.
#[derive(Clone, Debug)]
pub struct Grouped<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Grouped<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T> Grouped<T> {
    /// From keys below `keys`, each with an item.
    pub fn new(keys: usize, pairs: impl IntoIterator<Item = (u32, T)>) -> Self {
        let (mut places, mut items) = (Vec::new(), Vec::new());
        for (key, item) in pairs {
            places.push(key);
            items.push(item);
        }
        let starts = count_into_places(keys, &mut places);
        for at in 0..items.len() {
            while let place = places[at] as usize
                && place != at
            {
                items.swap(at, place);
                places.swap(at, place);
            }
        }
        items.shrink_to_fit();
        Self { starts, items }
    }

    /// Where a key's items lie among [`all`](Self::all).
    #[inline(always)]
    pub fn range(&self, key: u32) -> Range<usize> {
        self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize
    }

    /// A key's items.
    #[inline(always)]
    pub fn get(&self, key: u32) -> &[T] {
        &self.items[self.range(key)]
    }

    /// All items, by key.
    #[inline(always)]
    pub fn all(&self) -> &[T] {
        &self.items
    }

    /// Each key's items.
    pub fn groups(&self) -> impl DoubleEndedIterator<Item = &[T]> + ExactSizeIterator {
        (0..self.starts.len() as u32 - 1).map(|key| self.get(key))
    }
}

/// A counting sort: turns each item's key into its place, and returns where each key's items start. The standard sort
/// would be compiled anew for each caller, which is a twentieth of a build.
fn count_into_places(keys: usize, places: &mut [u32]) -> Vec<u32> {
    let mut starts = vec![0; keys + 1];
    places.iter().for_each(|&key| starts[key as usize] += 1);
    (0..keys).for_each(|key| starts[key + 1] += starts[key]);
    for place in places.iter_mut().rev() {
        let end = &mut starts[*place as usize];
        *end -= 1;
        *place = *end;
    }
    starts
}

/// A slice by 32-bit indices.
#[inline]
pub fn span<'a, T>(all: &'a [T], range: &Range<u32>) -> &'a [T] {
    &all[range.start as usize..range.end as usize]
}
