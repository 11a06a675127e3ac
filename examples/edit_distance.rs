//! A deduction system of your own: edit distance, by A*, and the number of alignments.

use underlink::Weight;
use underlink::algebra::{Counting, Tropical};
use underlink::deduction::{Agenda, Deduction, Inferences, ItemId};

struct Alignment {
    from: Vec<char>,
    to: Vec<char>,
    /// e⁻¹, so that an edit costs 1.
    edit: Weight,
}

impl Deduction for Alignment {
    /// So many characters of each word are aligned.
    type Item = (usize, usize);
    type Rule = Weight;
    type Index = ();

    fn axioms(&self, out: &mut Inferences<Self>) {
        out.derive((0, 0), Weight::ONE, &[]);
    }

    fn infer(&self, &(i, j): &Self::Item, id: ItemId, (): &mut (), out: &mut Inferences<Self>) {
        let (a, b) = (self.from.get(i), self.to.get(j));
        if a.is_some() {
            out.derive((i + 1, j), self.edit, &[id]);
        }
        if b.is_some() {
            out.derive((i, j + 1), self.edit, &[id]);
        }
        if a.is_some() && b.is_some() {
            out.derive((i + 1, j + 1), if a == b { Weight::ONE } else { self.edit }, &[id]);
        }
    }

    fn is_goal(&self, &item: &Self::Item) -> bool {
        item == (self.from.len(), self.to.len())
    }

    /// The difference between what is left of the two words must still be edited.
    fn estimate(&self, &(i, j): &Self::Item) -> Option<f64> {
        Some((self.from.len() - i).abs_diff(self.to.len() - j) as f64 * self.edit.ln())
    }
}

fn main() -> underlink::Result<()> {
    let system =
        Alignment { from: "kitten".chars().collect(), to: "sitting".chars().collect(), edit: Weight::from_ln(-1.0)? };
    let distance = Agenda::default().evaluate(&system, &Tropical::<f64>::new())?;
    println!("distance {} (order: {:?})", distance.value, distance.select);
    let alignments = Agenda::default().evaluate(&system, &Counting)?;
    println!("{} alignments (order: {:?})", alignments.value, alignments.select);
    Ok(())
}
