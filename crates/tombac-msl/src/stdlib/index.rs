//! Which names the standard library declares, and where, found without parsing it.
//!
//! The headers keep to forms that make this easy: one name a declaration, no macros, and no
//! comparison in a declaration's head unless it is in parentheses.

use std::ops::Range;
use std::sync::{Arc, LazyLock, OnceLock};

use rustc_hash::FxHashMap;

use super::headers;
use super::name_kind::NameKind;
use super::unsupported::UNSUPPORTED;
use crate::ast::Decl;
use crate::lex::{Kind, Literals, Token, lex};
use crate::source::Span;
use crate::symbol::{Names, Symbol};

/// Each namespace comes after the one around it.
const NAMESPACES: [&str; 6] =
    ["", "metal", "metal::fast", "metal::precise", "metal::raytracing", "simd"];

/// The global names that semantic analysis provides itself.
const INTRINSICS: [(NameKind, &str); 3] = [
    (NameKind::Type, "__sampler"),
    (
        NameKind::TypeTemplate,
        "__vector __packed_vector __matrix __array __atomic __texture __scalar_of __with_scalar \
         __underlying_type",
    ),
    (
        NameKind::Function,
        "__lanes __is_enum __is_class __is_union __is_convertible __is_base_of __fast_math \
         __math __select __all __any __derivative __discard __atomic_op __simd __unsupported __fence __sample_count \
         as_type is_function_constant_defined threadgroup_barrier simdgroup_barrier is_null_texture",
    ),
];

pub(crate) struct Namespace {
    pub path: &'static str,
    pub entries: FxHashMap<Symbol, Entry>,
    /// The name of each namespace directly in it, with its place among all.
    inner: Vec<(Symbol, usize)>,
}

pub(crate) struct Entry {
    kind: NameKind,
    pub items: Vec<Arc<Item>>,
    pub declarations: OnceLock<Vec<Decl>>,
    pub unsupported: Option<&'static str>,
}

/// One declaration.
pub(crate) struct Item {
    tokens: Range<usize>,
    pub declarations: OnceLock<Vec<Decl>>,
}

struct Index {
    namespaces: Vec<Namespace>,
    tokens: Vec<Token>,
    literals: Literals,
}

static INDEX: LazyLock<Index> = LazyLock::new(|| Names::forever(Index::new));

/// The global namespace is the first.
pub(crate) fn namespaces() -> &'static [Namespace] {
    &INDEX.namespaces
}

pub(crate) fn literals() -> &'static Literals {
    &INDEX.literals
}

impl Namespace {
    fn new(path: &'static str) -> Self {
        let inner = NAMESPACES.iter().enumerate().skip(1).filter_map(|(place, &inner)| {
            let (outer, name) = inner.rsplit_once("::").unwrap_or(("", inner));
            (outer == path).then(|| (Symbol::new(name), place))
        });
        Self { path, entries: FxHashMap::default(), inner: inner.collect() }
    }

    /// The namespace that is called `name` in this one.
    pub fn inner(&self, name: Symbol) -> Option<&'static Self> {
        self.inner.iter().find(|(known, _)| *known == name).map(|&(_, place)| &namespaces()[place])
    }

    pub fn kind_of(&self, name: Symbol) -> Option<NameKind> {
        Some(self.entries.get(&name)?.kind)
    }

    fn entry(&mut self, name: Symbol, kind: NameKind) -> &mut Entry {
        self.entries.entry(name).or_insert_with(|| Entry {
            kind,
            items: Vec::new(),
            declarations: OnceLock::new(),
            unsupported: None,
        })
    }
}

impl Item {
    /// Its tokens, and a closing [`Kind::End`].
    pub fn tokens(&self) -> Vec<Token> {
        [&INDEX.tokens[self.tokens.clone()], &[Token::new(Kind::End, Span::NONE)]].concat()
    }
}

impl Index {
    fn new() -> Self {
        let namespaces = NAMESPACES.map(Namespace::new);
        let mut index = Self {
            namespaces: namespaces.into(),
            tokens: Vec::new(),
            literals: Literals::default(),
        };
        for (header, file) in headers::all().iter().zip(Span::FIRST_BUILTIN_FILE..) {
            let tokens = lex(&header.contents, file, &mut index.literals).expect("our headers lex");
            index.tokens.extend(&tokens[..tokens.len() - 1]);
        }
        index.add_items();
        for (kind, names) in INTRINSICS {
            for name in names.split(' ') {
                index.namespace("").entry(Symbol::new(name), kind);
            }
        }
        for &(path, feature, kind, names) in UNSUPPORTED {
            for name in names.split(' ') {
                index.namespace(path).entry(Symbol::new(name), kind).unsupported = Some(feature);
            }
        }
        index
    }

    fn namespace(&mut self, path: &str) -> &mut Namespace {
        let found = self.namespaces.iter_mut().find(|namespace| namespace.path == path);
        found.expect("our headers open only the listed namespaces")
    }

    fn add_items(&mut self) {
        let (mut position, mut open, mut path) = (0, Vec::new(), String::new());
        while let [first, rest @ ..] = &self.tokens[position..] {
            match first.kind {
                Kind::Namespace => {
                    open.push(rest[0].word_text().to_owned());
                    position += 3;
                }
                Kind::CloseBrace => {
                    open.pop();
                    position += 1;
                }
                _ => {
                    let tokens = position..position + declaration_length(&self.tokens[position..]);
                    position = tokens.end;
                    let names = declared_names(&self.tokens[tokens.clone()]);
                    let item = Arc::new(Item { tokens, declarations: OnceLock::new() });
                    for (name, kind) in names {
                        self.namespace(&path).entry(name, kind).items.push(item.clone());
                    }
                    continue;
                }
            }
            path = open.join("::");
        }
    }
}

/// A declaration ends with a `;`, or with a function's body.
fn declaration_length(tokens: &[Token]) -> usize {
    let mut depth = 0;
    for (position, token) in tokens.iter().enumerate() {
        depth +=
            i32::from(token.kind == Kind::OpenBrace) - i32::from(token.kind == Kind::CloseBrace);
        let precedes_end =
            || tokens.get(position + 1).is_some_and(|next| next.kind == Kind::Semicolon);
        if depth == 0
            && (token.kind == Kind::Semicolon
                || (token.kind == Kind::CloseBrace && !precedes_end()))
        {
            return position + 1;
        }
    }
    tokens.len()
}

fn declared_names(tokens: &[Token]) -> Vec<(Symbol, NameKind)> {
    use Kind::*;
    let (type_kind, value_kind) = match tokens[0].kind {
        Template => (NameKind::TypeTemplate, NameKind::Function),
        _ => (NameKind::Type, NameKind::Variable),
    };
    let (mut name, mut is_type) = (None, false);
    for (position, token) in outside_brackets(tokens) {
        match token.kind {
            Struct | Class | Enum | Using | Typedef => is_type = true,
            Identifier => name = token.word,
            Operator => {
                let spelling = format!("operator{}", tokens[position + 1].kind.spelling());
                return vec![(Symbol::new(&spelling), NameKind::Function)];
            }
            OpenParen => return name.map(|name| (name, NameKind::Function)).into_iter().collect(),
            Assign | Colon | OpenBrace | Semicolon => break,
            _ => {}
        }
    }
    let mut names =
        Vec::from_iter(name.map(|name| (name, if is_type { type_kind } else { value_kind })));
    if tokens[0].kind == Enum && tokens[1].kind != Class {
        let enumerators =
            tokens.windows(2).filter(|pair| matches!(pair[0].kind, OpenBrace | Comma));
        names.extend(enumerators.filter_map(|pair| Some((pair[1].word?, NameKind::Variable))));
    }
    names
}

/// The tokens of a declaration's head that are in no template list and no attribute.
fn outside_brackets(tokens: &[Token]) -> impl Iterator<Item = (usize, &Token)> {
    let (mut angles, mut groups) = (0, 0);
    tokens.iter().enumerate().filter(move |(_, token)| {
        let is_outside = angles == 0 && groups == 0;
        match token.kind {
            Kind::OpenParen | Kind::OpenBracket => groups += 1,
            Kind::CloseParen | Kind::CloseBracket => groups -= 1,
            Kind::Less if groups == 0 => angles += 1,
            Kind::Greater if groups == 0 => angles -= 1,
            Kind::ShiftRight if groups == 0 => angles -= 2,
            _ => {}
        }
        is_outside
    })
}
