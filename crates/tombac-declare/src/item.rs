//! Reads the few parts of Rust items that the macros need.

use proc_macro::{Delimiter, Group, TokenStream, TokenTree};

use crate::Result;

/// The arguments of `#[objc("declaration", flag, key = value)]`.
#[derive(Default)]
pub struct Attribute {
    pub declaration: String,
    options: Vec<(String, String)>,
}

/// A function's signature.
pub struct Function {
    pub name: String,
    /// The type of `&self`, or of a first parameter named `this`.
    pub receiver: Option<String>,
    pub parameters: Vec<Parameter>,
    pub result: String,
}

pub struct Parameter {
    pub name: String,
    /// The type, with `Self` spelled out and every lifetime `'static`.
    pub rust_type: String,
    /// The expression in `#[count(...)]`: how many elements a pointer has behind it.
    pub count: Option<String>,
}

impl Attribute {
    pub fn parse(tokens: TokenStream) -> Result<Self> {
        const OPTIONS: [&str; 7] =
            ["default", "hidden", "initial", "optional", "setter", "symbol", "uncounted"];
        let mut attribute = Self::default();
        for part in split_at_commas(tokens) {
            match &part[0] {
                TokenTree::Ident(key) if OPTIONS.contains(&&*key.to_string()) => {
                    let value = text(part.get(2..).unwrap_or_default());
                    attribute.options.push((key.to_string(), value));
                }
                _ => attribute.declaration = string(&part)?,
            }
        }
        Ok(attribute)
    }

    /// Removes `#[objc(...)]` from the tokens of one item or field.
    pub fn take(tokens: &mut Vec<TokenTree>) -> Result<Option<Self>> {
        take_attribute(tokens, "objc").map(Self::parse).transpose()
    }

    pub fn value(&self, key: &str) -> Option<&str> {
        self.options.iter().find(|(name, _)| name == key).map(|(_, value)| &**value)
    }

    pub fn has(&self, key: &str) -> bool {
        self.value(key).is_some()
    }
}

impl Function {
    /// Reads a function of the type `owner`, and removes the attributes of its parameters.
    pub fn take(tokens: &mut [TokenTree], owner: &str) -> Result<Self> {
        let keyword = position(tokens, "fn")?;
        let list = tokens[keyword..].iter().enumerate().find_map(|(offset, token)| {
            Some((keyword + offset, group(token, Delimiter::Parenthesis)?))
        });
        let (list_at, list) = list.ok_or("expected parameters")?;

        let (mut receiver, mut parameters, mut kept) = (None, Vec::new(), Vec::new());
        for mut tokens in split_at_commas(list) {
            let count = take_attribute(&mut tokens, "count").map(|count| count.to_string());
            match name_and_type(&tokens, owner) {
                None => receiver = Some(format!("&'static {owner}")),
                Some((name, rust_type)) if name == "this" => receiver = Some(rust_type),
                Some((name, rust_type)) => parameters.push(Parameter { name, rust_type, count }),
            }
            kept.push(tokens);
        }
        // A parameter that only gives a count is not unused.
        let counts: Vec<_> = parameters.iter().filter_map(|one| one.count.clone()).collect();
        for tokens in &mut kept {
            let name = name_and_type(tokens, owner).map(|(name, _)| name);
            if name.is_some_and(|name| counts.iter().any(|count| count.contains(&name))) {
                tokens.splice(
                    ..0,
                    "#[allow(unused_variables)]".parse::<TokenStream>().unwrap_or_default(),
                );
            }
        }
        replace_contents(&mut tokens[list_at], join_with_commas(kept));

        // What lies between `->` and the body or semicolon is the result.
        let result = tokens.get(list_at + 3..tokens.len() - 1).unwrap_or_default();
        let result = if result.is_empty() { "()".into() } else { nameable_type(result, owner) };
        Ok(Self { name: tokens[keyword + 1].to_string(), receiver, parameters, result })
    }
}

/// Reads `name: Type`, after any attributes and visibility.
pub fn name_and_type(tokens: &[TokenTree], owner: &str) -> Option<(String, String)> {
    let colon = tokens.iter().position(|token| is_mark(token, ':'))?;
    Some((tokens[colon - 1].to_string(), nameable_type(&tokens[colon + 1..], owner)))
}

/// Spells a type so that it means the same outside its `impl` and function.
fn nameable_type(tokens: &[TokenTree], owner: &str) -> String {
    let mut spelled = String::new();
    for (index, token) in tokens.iter().enumerate() {
        let is_lifetime = index > 0 && is_mark(&tokens[index - 1], '\'');
        let precedes_lifetime = tokens.get(index + 1).is_some_and(|next| is_mark(next, '\''));
        spelled += &match token {
            _ if is_lifetime => "static ".into(),
            _ if is_word(token, "Self") => owner.into(),
            _ if is_mark(token, '&') && !precedes_lifetime => "&'static ".into(),
            TokenTree::Group(group) => {
                let inside = nameable_type(&Vec::from_iter(group.stream()), owner);
                match group.delimiter() {
                    Delimiter::Parenthesis => format!("({inside})"),
                    Delimiter::Bracket => format!("[{inside}]"),
                    Delimiter::Brace | Delimiter::None => inside,
                }
            }
            TokenTree::Ident(word) if ["mut", "const", "dyn"].contains(&&*word.to_string()) => {
                format!("{word} ")
            }
            token => token.to_string(),
        };
    }
    spelled
}

fn take_attribute(tokens: &mut Vec<TokenTree>, name: &str) -> Option<TokenStream> {
    let (at, arguments) = tokens.windows(2).enumerate().find_map(|(at, pair)| {
        let inside = Vec::from_iter(group(&pair[1], Delimiter::Bracket)?);
        let found = is_mark(&pair[0], '#') && is_word(inside.first()?, name);
        found.then(|| (at, inside.get(1).and_then(|list| group(list, Delimiter::Parenthesis))))
    })?;
    tokens.drain(at..at + 2);
    Some(arguments.unwrap_or_default())
}

/// Splits the body of an `impl` or a trait into its items.
pub fn split_items(body: TokenStream) -> Vec<Vec<TokenTree>> {
    let tokens = Vec::from_iter(body);
    let ends = |token: &TokenTree| is_mark(token, ';') || group(token, Delimiter::Brace).is_some();
    tokens.split_inclusive(ends).map(<[_]>::to_vec).collect()
}

/// Splits at the commas that are not between angle brackets.
pub fn split_at_commas(tokens: TokenStream) -> Vec<Vec<TokenTree>> {
    let mut parts: Vec<Vec<TokenTree>> = vec![Vec::new()];
    let (mut depth, mut after_dash) = (0, false);
    for token in tokens {
        depth += i32::from(is_mark(&token, '<')) - i32::from(is_mark(&token, '>') && !after_dash);
        after_dash = is_mark(&token, '-');
        match parts.last_mut() {
            Some(part) if depth > 0 || !is_mark(&token, ',') => part.push(token),
            _ => parts.push(Vec::new()),
        }
    }
    parts.retain(|part| !part.is_empty());
    parts
}

pub fn join_with_commas(parts: Vec<Vec<TokenTree>>) -> Vec<TokenTree> {
    let comma = || proc_macro::Punct::new(',', proc_macro::Spacing::Alone).into();
    parts.into_iter().flat_map(|part| part.into_iter().chain([comma()])).collect()
}

pub fn replace_contents(token: &mut TokenTree, contents: Vec<TokenTree>) {
    if let TokenTree::Group(old) = token {
        let mut new = Group::new(old.delimiter(), contents.into_iter().collect());
        new.set_span(old.span());
        *old = new;
    }
}

/// The value of adjacent string literals, on one line.
pub fn string(literals: &[TokenTree]) -> Result<String> {
    let mut value = String::new();
    for text in literals.iter().map(TokenTree::to_string) {
        let inside = text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
        value += inside.ok_or_else(|| format!("expected a declaration in quotes, not `{text}`"))?;
    }
    let value = value.replace("\\\n", " ").replace("\\\"", "\"");
    Ok(value.split_whitespace().collect::<Vec<_>>().join(" "))
}

pub fn text(tokens: &[TokenTree]) -> String {
    TokenStream::from_iter(tokens.iter().cloned()).to_string()
}

pub fn position(tokens: &[TokenTree], keyword: &str) -> Result<usize> {
    tokens.iter().position(|token| is_word(token, keyword)).ok_or(format!("expected `{keyword}`"))
}

pub fn group(token: &TokenTree, delimiter: Delimiter) -> Option<TokenStream> {
    match token {
        TokenTree::Group(group) if group.delimiter() == delimiter => Some(group.stream()),
        _ => None,
    }
}

pub fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(identifier) if identifier.to_string() == word)
}

fn is_mark(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punctuation) if punctuation.as_char() == mark)
}
