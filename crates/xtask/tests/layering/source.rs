//! Reads from Rust source the names that each top module of a crate defines and uses.
//!
//! It works on tokens and not on a syntax tree, so it also sees into macros and their arguments.

use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

/// A name or a path, with the place where it is written.
pub struct Mention {
    pub path: Vec<String>,
    /// The module that it is written in, as a path from the crate's root.
    pub module: Vec<String>,
    /// `file:line`.
    pub place: String,
}

/// What one crate's code says. Items under `#[cfg(test)]` are left out.
#[derive(Default)]
pub struct Source {
    /// The names of the top modules.
    pub modules: Vec<String>,
    /// Each path in a `use` declaration, with the name that it binds, which is `*` for a glob.
    pub imports: Vec<(Mention, String)>,
    /// Each path in code. A lone identifier is a path too.
    pub paths: Vec<Mention>,
    /// Types, traits, constants and free functions.
    pub items: Vec<Mention>,
    pub macros: Vec<Mention>,
    pub macro_calls: Vec<Mention>,
    /// The words of each macro call that are in no inner group. The macro may define them.
    pub macro_arguments: Vec<Mention>,
    /// Functions that have an owner, as `[owner, name]`. The owner is empty unless it is the type
    /// of an `impl` without a trait.
    pub methods: Vec<Mention>,
    /// The `name` of each `.name(..)`.
    pub method_calls: Vec<Mention>,
}

/// Where in a crate some tokens are.
#[derive(Clone)]
struct Scope {
    file: PathBuf,
    /// The folder that holds the files of the module's children.
    folder: PathBuf,
    module: Vec<String>,
    /// Set inside an `impl` or a trait: see [`Source::methods`].
    owner: Option<String>,
}

impl Source {
    /// Reads the crate whose root file is `root`.
    pub fn read(root: &Path) -> Self {
        let (mut source, folder) = (Self::default(), root.parent().unwrap().to_owned());
        source.read_file(&Scope { file: root.to_owned(), folder, module: Vec::new(), owner: None });
        source
    }

    fn read_file(&mut self, scope: &Scope) {
        let file = scope.file.display();
        let text = std::fs::read_to_string(&scope.file).unwrap_or_else(|e| panic!("{file}: {e}"));
        self.scan(text.parse().unwrap_or_else(|error| panic!("{file}: {error}")), scope);
    }

    fn scan(&mut self, stream: TokenStream, scope: &Scope) {
        let tokens: Vec<_> = stream.into_iter().collect();
        let mut at = 0;
        while at < tokens.len() {
            at += self.scan_construct(&tokens[..at], &tokens[at..], scope);
        }
    }

    /// Takes in the construct that starts `tokens`, and returns how many tokens that consumed.
    fn scan_construct(
        &mut self,
        before: &[TokenTree],
        tokens: &[TokenTree],
        scope: &Scope,
    ) -> usize {
        let mention = |path| scope.mention(path, &tokens[0]);
        let first = match &tokens[0] {
            TokenTree::Ident(word) => word.to_string(),
            TokenTree::Group(group) if is_test_attribute(group) => return item_length(tokens),
            TokenTree::Group(group) => {
                self.scan(group.stream(), scope);
                return 1;
            }
            _ => return 1,
        };
        match (first.as_str(), tokens.get(1).and_then(identifier)) {
            ("use", _) if !is_mark(tokens.get(1), '<') => {
                let end = tokens.iter().position(|it| is_mark(Some(it), ';')).unwrap();
                self.scan_use(&[], &tokens[1..end], scope);
                end
            }
            ("mod", Some(name)) => {
                self.scan_module(name, before, tokens.get(2), scope);
                3
            }
            ("impl" | "trait", _) if first == "trait" || starts_item(before) => {
                self.scan_impl(&tokens[..item_length(tokens)], scope)
            }
            ("macro_rules", _) => {
                self.macros.extend(tokens.get(2).and_then(identifier).map(|it| mention(vec![it])));
                // The paths in an exported macro are its callers', in other crates.
                if attributes(before).any(|it| it == "[macro_export]") { 4 } else { 3 }
            }
            ("fn" | "struct" | "enum" | "union" | "type" | "const" | "static", Some(name))
                if name != "fn"
                    && !is_mark(before.last(), '\'')
                    && !is_mark(before.last(), '*') =>
            {
                match &scope.owner {
                    Some(owner) => self.methods.push(mention(vec![owner.clone(), name])),
                    None => self.items.push(mention(vec![name])),
                }
                2
            }
            // A field or a method, unless the dot is the second of a range's two.
            _ if matches!(before, [.., a, b] if is_mark(Some(b), '.') && !is_mark(Some(a), '.')) => {
                let has_arguments = matches!(tokens.get(1), Some(TokenTree::Group(group))
                    if group.delimiter() == Delimiter::Parenthesis);
                if has_arguments || is_path_separator(&tokens[1..]) {
                    self.method_calls.push(mention(vec![first]));
                }
                1
            }
            _ => {
                let (mut path, mut length) = (vec![first], 1);
                while is_path_separator(&tokens[length..])
                    && let Some(segment) = tokens.get(length + 2).and_then(identifier)
                {
                    path.push(segment);
                    length += 3;
                }
                if length == 1 && is_mark(tokens.get(1), '!') && !is_mark(tokens.get(2), '=') {
                    self.macro_calls.push(mention(path.clone()));
                    if let Some(TokenTree::Group(body)) = tokens.get(2) {
                        let words = body.stream().into_iter().filter_map(|it| identifier(&it));
                        self.macro_arguments.extend(words.map(|word| mention(vec![word])));
                    }
                }
                self.paths.push(mention(path));
                length
            }
        }
    }

    /// Flattens the trees of a `use` declaration, which all start with `prefix`.
    fn scan_use(&mut self, prefix: &[String], trees: &[TokenTree], scope: &Scope) {
        for tree in trees.split(|it| is_mark(Some(it), ',')).filter(|tree| !tree.is_empty()) {
            let words = tree.iter().filter_map(identifier);
            let segments = words.clone().take_while(|word| word != "as");
            let mut path: Vec<_> = prefix.iter().cloned().chain(segments).collect();
            let last = &tree[tree.len() - 1];
            if let TokenTree::Group(group) = last {
                self.scan_use(&path, &Vec::from_iter(group.stream()), scope);
                continue;
            }
            path.pop_if(|segment| segment == "self" && !is_mark(Some(last), '*'));
            let name = match is_mark(Some(last), '*') {
                true => Some("*".to_owned()),
                false => words.skip_while(|word| word != "as").nth(1).or(path.last().cloned()),
            };
            // A new name for something is an item of this module, as far as others can tell.
            if name != path.last().cloned() && !is_mark(Some(last), '*') {
                self.items.push(scope.mention(Vec::from_iter(name.clone()), last));
            }
            self.imports.push((scope.mention(path, last), name.unwrap_or_default()));
        }
    }

    fn scan_module(
        &mut self,
        name: String,
        before: &[TokenTree],
        body: Option<&TokenTree>,
        scope: &Scope,
    ) {
        let mut inner = Scope { folder: scope.folder.join(&name), ..scope.clone() };
        inner.module.push(name.clone());
        if scope.module.is_empty() && !self.modules.contains(&name) {
            self.modules.push(name);
        }
        if let Some(TokenTree::Group(body)) = body {
            return self.scan(body.stream(), &inner);
        }
        let beside = inner.folder.with_extension("rs");
        inner.file = if beside.exists() { beside } else { inner.folder.join("mod.rs") };
        let path =
            |it: String| Some(it.strip_prefix("[path = \"")?.strip_suffix("\"]")?.to_owned());
        if let Some(path) = attributes(before).find_map(path) {
            inner.file = scope.file.with_file_name(path);
            inner.folder = inner.file.parent().unwrap().to_owned();
        }
        self.read_file(&inner);
    }

    /// Takes in a whole `impl` or trait.
    fn scan_impl(&mut self, tokens: &[TokenTree], scope: &Scope) -> usize {
        let [keyword, header @ .., body] = tokens else { return 1 };
        self.scan(header.iter().cloned().collect(), scope);
        // The type's name is the last word of the header that is outside any angle brackets.
        let (mut depth, mut words) = (0, Vec::new());
        for token in header.iter().take_while(|it| identifier(it).is_none_or(|it| it != "where")) {
            depth += i32::from(is_mark(Some(token), '<')) - i32::from(is_mark(Some(token), '>'));
            words.extend(identifier(token).filter(|_| depth <= 0));
        }
        if identifier(keyword).is_some_and(|it| it == "trait") {
            self.items.push(scope.mention(words.drain(..).take(1).collect(), keyword));
        }
        let owner = words.last().filter(|_| !words.iter().any(|word| word == "for"));
        let inner = Scope { owner: Some(owner.cloned().unwrap_or_default()), ..scope.clone() };
        self.scan(body.clone().into(), &inner);
        tokens.len()
    }
}

impl Scope {
    fn mention(&self, path: Vec<String>, token: &TokenTree) -> Mention {
        let place = format!("{}:{}", self.file.display(), token.span().start().line);
        Mention { path, module: self.module.clone(), place }
    }
}

fn identifier(token: &TokenTree) -> Option<String> {
    matches!(token, TokenTree::Ident(_)).then(|| token.to_string())
}

fn is_mark(token: Option<&TokenTree>, mark: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == mark)
}

fn is_path_separator(tokens: &[TokenTree]) -> bool {
    is_mark(tokens.first(), ':') && is_mark(tokens.get(1), ':')
}

fn ends_item(token: &TokenTree) -> bool {
    is_mark(Some(token), ';')
        || matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
}

/// Whether an `impl` after these tokens is an item, and not the type `impl Trait`.
fn starts_item(before: &[TokenTree]) -> bool {
    before.last().is_none_or(|last| match last {
        TokenTree::Group(_) => true,
        TokenTree::Ident(word) => word == "unsafe",
        _ => ends_item(last),
    })
}

fn item_length(tokens: &[TokenTree]) -> usize {
    tokens.iter().position(ends_item).map_or(tokens.len(), |last| last + 1)
}

fn is_test_attribute(group: &Group) -> bool {
    group.delimiter() == Delimiter::Bracket
        && group.stream().to_string().replace(' ', "") == "cfg(test)"
}

/// The text of the attributes, and of any other tokens, that an item has at the end of `before`.
fn attributes(before: &[TokenTree]) -> impl Iterator<Item = String> {
    before.iter().rev().take_while(|token| !ends_item(token)).map(TokenTree::to_string)
}
