//! Shell completions and the man page, both made from the definition of the command line.

use anyhow::Result;
use clap_mangen::Man;

use super::args::definition;

pub fn completions(shell: clap_complete::Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut definition(), "ocaml-bounds", &mut script);
    // For bash, the generator spells a name with a dash in two ways, and then no command's options complete.
    String::from_utf8_lossy(&script).replace("ocaml__subcmd__bounds", "ocaml__bounds")
}

/// One page: the options that commands share, then each command with those that it adds.
pub fn page() -> Result<String> {
    let mut definition = definition().disable_help_subcommand(true);
    definition.build();
    let (man, mut page) = (Man::new(definition.clone()), Vec::new());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    let mut page = String::from_utf8(page)? + ".SH COMMANDS\n";
    let roff = |text: &str| format!("\\&{}\n", text.replace('\\', "\\e").replace('-', "\\-"));
    for command in definition.get_subcommands() {
        let usage = command.clone().render_usage().to_string();
        page += &format!(".SS {}", roff(usage.trim_start_matches("Usage: ")));
        page += &roff(&command.get_about().map(ToString::to_string).unwrap_or_default());
        let shared = |id| definition.get_arguments().any(|option| option.get_id() == id);
        for option in command.get_arguments().filter(|option| !shared(option.get_id())) {
            if let Some(help) = option.get_help() {
                page += &format!(".TP\n{}{}", roff(&option.to_string()), roff(&help.to_string()));
            }
        }
    }
    let closing = definition.get_after_help().map(ToString::to_string).unwrap_or_default();
    let closing: String = closing.lines().skip(1).map(|line| roff(line.trim_start())).collect();
    Ok(format!("{page}.SH EXAMPLES\n.nf\n{closing}.fi\n"))
}
