//! Shell completions and the manual page, made from the declarations that parse the command line.

use std::io;

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

pub fn completions(mut grammar: Command, shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut grammar, "hoscf", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// One page, with a section for each command.
pub fn manual(grammar: Command) -> io::Result<String> {
    let (mut grammar, mut page) = (grammar.disable_help_subcommand(true), Vec::new());
    grammar.build();
    Man::new(grammar.clone()).render(&mut page)?;
    let mut page = String::from_utf8_lossy(&page).into_owned();
    for command in grammar.get_subcommands() {
        let (man, mut sections) = (Man::new(command.clone()), Vec::new());
        man.render_description_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        man.render_extra_section(&mut sections)?;
        page += &format!(".SH \"HOSCF {}\"\n", command.get_name().to_uppercase());
        page += &String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ");
    }
    Ok(page)
}
