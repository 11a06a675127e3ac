//! Every reduction of an ambiguous sentence, drawn.

use underlink::Query;
use underlink::draw::Picture;
use underlink::pregroup::Dictionary;

fn main() -> underlink::Result<()> {
    let dictionary: Dictionary = include_str!("toy.pg").parse()?;
    let sentence = dictionary.sentence("Alice sees the dog with a telescope")?;
    for parse in sentence.parse(&Query::new().all())?.parses {
        let parse = parse?;
        println!("{}", Picture::diagram(sentence.words(), &parse.types, &parse.links)?.text());
    }
    Ok(())
}
