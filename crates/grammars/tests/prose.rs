//! Where the sentences of prose end.

use underlink_grammars::text::split_sentences;

#[test]
fn prose_is_cut_at_the_bars_and_nowhere_else() {
    for marked in [
        "\"Is it late?\" Ida asked. |Nobody knew.",
        "“Run!” Dr. Li shouted angrily. |“Why?” I said to him, “is it near?” |It was.",
        "\"Is it late?\" |Ida left. |\"Go!\" |He said nothing. |\"Why?\" |Omar said that it was.",
        "It is old.[1] |It leaks.[2][3] |It is red.[citation needed] |It is big.² |It fell. [4] |Then it rose.",
        "We use a[1] Twice. |Dr.[2] Li left.",
        "Look at Tab. 4, Sect. IV and Fig. S2 first. |Close the tab. |Then go.",
        "It read: « No entry. » |We left. |« Why ? » Ida asked. |« Pourquoi ? » dit-elle.",
        "Read it out . |\" It is late . \" |Thanks .",
        "10.We agree.",
        "Er rief: „Halt.“ |Sie ging.",
        "The pot broke.|Then we left.|Omar stayed!|Why?",
        "Ask Mr.Li about ASP.NET, java.util.List, list.Add(x), www.Example.org and Node.js today.",
        "To do:\n|- Feed the goat\n|- Mend the fence, which the goat has broken in two\n  places\n|* Rest\n|That is all",
        "Steps\n|1. Open it\n|2) Shut it\n|(a) Wait\n|• One |• Two",
        "The goat that we bought at the market last spring\n- a brown one - ate the whole hedge on the day of May\n12. |It was ill.",
        "猫が寝た。|「なぜ？」|犬だ。",
    ] {
        let spaced = |part: &str| part.split_whitespace().collect::<Vec<_>>().join(" ");
        let sentences: Vec<String> = marked.split('|').map(spaced).collect();
        assert_eq!(split_sentences(&marked.replace('|', "")).unwrap(), sentences);
    }
}

#[test]
fn a_stop_with_no_space_after_it_is_a_token() {
    let tokens = underlink_grammars::text::tokenize("The pot broke.Then Mr.Li used Node.js and ASP.NET.");
    assert_eq!(tokens.join(" "), "The pot broke . Then Mr.Li used Node.js and ASP.NET .");
}
