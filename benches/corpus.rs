//! The seconds that the best parses of a tagged corpus take once it is read, for `compare.py`:
//! `cargo bench --bench corpus -- FILE`.

use std::hint::black_box;
use std::time::Instant;

use underlink::Result;
use underlink::format::{Lines, read_tagged};

fn main() -> Result<()> {
    let Some(path) = std::env::args().nth(1).filter(|path| path.ends_with(".jsonl")) else { return Ok(()) };
    let sentences = Lines::open(path)?.map(|line| read_tagged(&line?.1)).collect::<Result<Vec<_>>>()?;
    let mut least = f64::INFINITY;
    for _ in 0..5 {
        let start = Instant::now();
        sentences.iter().try_for_each(|sentence| black_box(sentence.best()).map(drop))?;
        least = least.min(start.elapsed().as_secs_f64());
    }
    println!("{least}");
    Ok(())
}
