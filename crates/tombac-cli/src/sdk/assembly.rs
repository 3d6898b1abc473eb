//! Translates the assembly with which a Mac's build files embed data, such as shader source, from
//! Mach-O's conventions to ELF's.

/// The ELF form of `text`, or `None` if it names no section of Mach-O's.
pub fn translate(text: &str) -> Option<String> {
    text.lines().find_map(elf_section)?;

    // On a Mac, the symbol of a C name has an underscore in front.
    let exported =
        text.lines().filter_map(|line| match line.split_whitespace().collect::<Vec<_>>()[..] {
            [".globl" | ".global", symbol, ..] if symbol.starts_with('_') => Some(symbol),
            _ => None,
        });
    let exported: Vec<_> = exported.collect();

    let mut translated = String::new();
    for line in text.lines() {
        match elf_section(line) {
            Some(section) => translated += section,
            None => translated += &without_underscores(line, &exported),
        }
        translated.push('\n');
    }
    // Without this section, the linker makes the program's stack executable.
    Some(translated + ".section .note.GNU-stack,\"\",%progbits\n")
}

/// The directive that replaces `line`, if that starts a section of Mach-O's.
fn elf_section(line: &str) -> Option<&'static str> {
    let name = line.trim().strip_prefix(".section")?;
    let mut parts = name.split(',').map(str::trim);
    match (parts.next()?, parts.next()?) {
        ("__TEXT", "__text") => Some(".text"),
        ("__TEXT", _) => Some(".section .rodata"),
        ("__DATA" | "__DATA_CONST", _) => Some(".data"),
        _ => None,
    }
}

/// `line`, with the first underscore taken off each of `symbols` that is not in a string.
fn without_underscores(line: &str, symbols: &[&str]) -> String {
    let ends_word = |letter: char| !letter.is_alphanumeric() && !"_.$".contains(letter);
    let (code, string) = line.split_at(line.find('"').unwrap_or(line.len()));
    let words = code.split_inclusive(ends_word).map(|word| {
        if symbols.contains(&word.trim_end_matches(ends_word)) { &word[1..] } else { word }
    });
    words.chain([string]).collect()
}
