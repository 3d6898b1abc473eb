//! Scans that settle C++'s ambiguities. They build nothing and report nothing.
//!
//! Each takes a position, and returns the position after what it recognised.

use super::scope::{Meaning, ScopeId};
use super::{MAX_NESTING, Parser};
use crate::lex::Kind;
use crate::stdlib::NameKind;

/// A `<` after an unknown name is a comparison unless it is closed within this many tokens.
const MAX_GUESSED_LIST: usize = 128;

/// Where a name's next segment is looked up.
#[derive(Clone, Copy)]
pub(super) enum Within {
    Unqualified,
    Scope(ScopeId),
    /// A dependent type, or one whose members we don't track.
    Unknown,
}

impl From<Option<Meaning>> for Within {
    fn from(qualifier: Option<Meaning>) -> Self {
        qualifier.and_then(|meaning| meaning.members).map_or(Within::Unknown, Within::Scope)
    }
}

/// A type's specifiers, as scanned.
#[derive(Clone, Copy)]
pub(super) struct ScannedType {
    pub end: usize,
    /// False for a bare name of unknown meaning, which may as well be a value.
    pub is_certain: bool,
}

impl Parser<'_> {
    /// The meaning of the identifier at `position`.
    pub(super) fn meaning_at(&self, position: usize, within: Within) -> Option<Meaning> {
        let name = self.token_at(position).word?;
        match within {
            Within::Unqualified if self.kind_at(position + 1) == Kind::Scope => {
                self.scopes.find_qualifier(name)
            }
            Within::Unqualified => self.scopes.find(name),
            Within::Scope(scope) => self.scopes.find_member(scope, name),
            Within::Unknown => None,
        }
    }

    /// The end of the template arguments after the identifier at `position`, if it has any.
    pub(super) fn scan_arguments(
        &self,
        position: usize,
        meaning: Option<Meaning>,
    ) -> Option<usize> {
        let open = position + 1;
        if self.kind_at(open) != Kind::Less {
            return None;
        }
        let has_keyword = position > 0 && self.kind_at(position - 1) == Kind::Template;
        match meaning.map(|meaning| meaning.kind) {
            Some(NameKind::TypeTemplate | NameKind::Function) => self.scan_angles(open, true),
            _ if has_keyword => self.scan_angles(open, true),
            Some(_) => None,
            None => self.scan_angles(open, false).filter(|&end| {
                use Kind::*;
                match self.kind_at(end) {
                    Scope | OpenParen | OpenBrace | Comma | Semicolon | CloseParen | Amp | Star => {
                        true
                    }
                    Greater | HalfShift | Ellipsis => true,
                    // `a < b > c` means nothing, but `f(a < b, c > d)` does.
                    Identifier => !self.has_comma(open, end) || !self.ends_argument(end + 1),
                    _ => false,
                }
            }),
        }
    }

    fn has_comma(&self, start: usize, end: usize) -> bool {
        self.tokens[start..end].iter().any(|token| token.kind == Kind::Comma)
    }

    fn ends_argument(&self, position: usize) -> bool {
        matches!(self.kind_at(position), Kind::CloseParen | Kind::Comma | Kind::Dot)
    }

    /// Finds the `>` that closes the `<` at `open`.
    pub(super) fn scan_angles(&self, open: usize, is_template: bool) -> Option<usize> {
        if let Some(&end) = self.angle_ends.borrow().get(&open) {
            return end;
        }
        let end = self.deeper(|| self.scan_angles_afresh(open, is_template));
        self.angle_ends.borrow_mut().insert(open, end);
        end
    }

    fn scan_angles_afresh(&self, open: usize, is_template: bool) -> Option<usize> {
        use Kind::*;
        let mut position = open + 1;
        while is_template || position - open < MAX_GUESSED_LIST {
            position = match self.kind_at(position) {
                Greater | HalfShift => return Some(position + 1),
                Semicolon | CloseParen | CloseBracket | CloseBrace | Assign | End => return None,
                AmpAmp | PipePipe | Question if !is_template => return None,
                Dot | Arrow => self.scan_member_arguments(position + 1).unwrap_or(position + 2),
                StaticCast | ReinterpretCast | ConstCast => self.scan_angles(position + 1, true)?,
                Identifier | Scope => match self.scan_name(position) {
                    // A template's own list is unclosed, so this one is too.
                    Some((end, Some(meaning)))
                        if self.kind_at(end) == Less
                            && matches!(
                                meaning.kind,
                                NameKind::TypeTemplate | NameKind::Function
                            )
                            && self.kind_at(end - 1) == Identifier =>
                    {
                        return None;
                    }
                    Some((end, _)) => end,
                    None => position + 1,
                },
                _ => self.after_group(position),
            };
        }
        None
    }

    /// The end of the template arguments of the member named at `position`, if it has any.
    pub(super) fn scan_member_arguments(&self, position: usize) -> Option<usize> {
        let name = self.token_at(position).word?;
        if self.kind_at(position + 1) != Kind::Less || !self.scopes.is_template_anywhere(name) {
            return None;
        }
        let end = self.scan_angles(position + 1, false)?;
        matches!(self.kind_at(end), Kind::OpenParen | Kind::Scope).then_some(end)
    }

    /// A possibly qualified name, and its meaning. It stops before `::operator` and `::~`.
    pub(super) fn scan_name(&self, mut position: usize) -> Option<(usize, Option<Meaning>)> {
        let mut within = Within::Unqualified;
        if self.kind_at(position) == Kind::Decltype {
            (position, within) = (self.after_group(position + 1), Within::Unknown);
            (self.kind_at(position) == Kind::Scope).then_some(())?;
        } else if self.kind_at(position) == Kind::Scope {
            within = Within::Scope(self.scopes.global());
        }
        loop {
            position += usize::from(self.kind_at(position) == Kind::Scope);
            position += usize::from(self.kind_at(position) == Kind::Template);
            (self.kind_at(position) == Kind::Identifier).then_some(())?;
            let meaning = self.meaning_at(position, within);
            position = self.scan_arguments(position, meaning).unwrap_or(position + 1);
            let continues = matches!(self.kind_at(position + 1), Kind::Identifier | Kind::Template);
            if self.kind_at(position) != Kind::Scope || !continues {
                return Some((position, meaning));
            }
            within = meaning.into();
        }
    }

    /// The specifiers and qualifiers with which a type or a declaration starts.
    pub(super) fn scan_specifiers(&self, mut position: usize) -> Option<ScannedType> {
        use Kind::*;
        let (mut has_type, mut is_certain) = (false, false);
        loop {
            position = self.scan_attributes(position);
            let kind = self.kind_at(position);
            let end = match kind {
                _ if self.is_qualifier_at(position, has_type) => {
                    (position, is_certain) = (position + 1, true);
                    position = self.scan_coherence(position);
                    continue;
                }
                _ if is_type_keyword(kind) => position + 1,
                _ if has_type => return Some(ScannedType { end: position, is_certain }),
                Struct | Class | Union | Enum | Typename => self.scan_name(position + 1)?.0,
                Decltype if self.kind_at(self.after_group(position + 1)) != Scope => {
                    self.after_group(position + 1)
                }
                Identifier | Scope | Decltype => match self.scan_name(position)? {
                    (end, _) if self.kind_at(end) == Scope => return None,
                    (end, Some(meaning)) if meaning.kind.is_type() || is_certain => end,
                    (end, None) => {
                        (position, has_type) = (end, true);
                        continue;
                    }
                    _ => return None,
                },
                _ => return None,
            };
            (position, has_type, is_certain) = (end, true, true);
        }
    }

    /// The `(device)` of a `coherent` that ends at `position`.
    fn scan_coherence(&self, position: usize) -> usize {
        let is_there = self.kind_at(position) == Kind::OpenParen
            && self.token_at(position - 1).word_text() == "coherent";
        if is_there { self.after_group(position) } else { position }
    }

    pub(super) fn scan_attributes(&self, mut position: usize) -> usize {
        while self.is_attribute_at(position) {
            let is_bracketed = self.kind_at(position) == Kind::OpenBracket;
            position = self.after_group(position + usize::from(!is_bracketed));
        }
        position
    }

    /// Pointers, an optional name, and array or function suffixes. Only parentheses that start
    /// with `*` or `&` count as grouping, so `T a(U(x))` declares a variable.
    fn scan_declarator(&self, mut position: usize, may_have_name: bool) -> Option<usize> {
        use Kind::*;
        position = self.scan_pointers(position);
        position += usize::from(self.kind_at(position) == Ellipsis && may_have_name);
        if self.kind_at(position) == Identifier && may_have_name {
            position += 1;
        } else if self.is_grouping_at(position) {
            let inner = self.deeper(|| self.scan_declarator(position + 1, may_have_name))?;
            (self.kind_at(inner) == CloseParen).then_some(())?;
            position = inner + 1;
            // With nothing after them the parentheses are those of a cast, as in `float(*p)`.
            match self.kind_at(position) {
                OpenBracket => {}
                OpenParen => {
                    position = self.after_group(position);
                    while self.is_qualifier_at(position, true) {
                        position += 1;
                    }
                }
                Assign => {}
                _ => return None,
            }
        }
        while self.kind_at(position) == OpenBracket {
            position = self.after_group(position);
        }
        Some(self.scan_attributes(position))
    }

    fn scan_pointers(&self, mut position: usize) -> usize {
        loop {
            position = match self.kind_at(position) {
                Kind::Star | Kind::Amp | Kind::AmpAmp => position + 1,
                _ if self.is_qualifier_at(position, true) => position + 1,
                _ if let Some(end) = self.scan_member_pointer(position) => end,
                _ => return position,
            };
        }
    }

    /// `Class::*`
    pub(super) fn scan_member_pointer(&self, position: usize) -> Option<usize> {
        let may_start = self.kind_at(position) == Kind::Scope
            || matches!(self.kind_at(position + 1), Kind::Scope | Kind::Less);
        let (end, _) = may_start.then(|| self.scan_name(position))??;
        (self.kind_at(end) == Kind::Scope && self.kind_at(end + 1) == Kind::Star).then_some(end + 2)
    }

    /// A declarator with a name, in which any parentheses may group, as in `(x)[2]` or `*((p))`.
    fn scan_named_declarator(&self, position: usize) -> Option<usize> {
        let position = self.scan_pointers(position);
        let mut position = match self.kind_at(position) {
            Kind::Identifier => position + 1,
            Kind::OpenParen => {
                let inner = self.deeper(|| self.scan_named_declarator(position + 1))?;
                (self.kind_at(inner) == Kind::CloseParen).then_some(inner + 1)?
            }
            _ => return None,
        };
        while self.kind_at(position) == Kind::OpenBracket {
            position = self.after_group(position);
        }
        Some(position)
    }

    /// Whether the rest of a statement, from `position` on, can be read as declarators.
    fn are_declarators(&self, mut position: usize) -> bool {
        use Kind::*;
        while let Some(mut end) = self.scan_named_declarator(position) {
            if matches!(self.kind_at(end), OpenParen | OpenBrace) {
                end = self.after_group(end);
                while self.is_qualifier_at(end, true) {
                    end += 1;
                }
            }
            match self.kind_at(end) {
                Comma => position = end + 1,
                next => return matches!(next, Assign | Semicolon | Colon),
            }
        }
        false
    }

    /// Whether `(name)` stands here, and the name is no type that would make it a parameter list.
    pub(super) fn at_parenthesized_name(&self) -> bool {
        self.at(Kind::OpenParen)
            && self.peek(1) == Kind::Identifier
            && self.peek(2) == Kind::CloseParen
            && self
                .meaning_at(self.position + 1, Within::Unqualified)
                .is_none_or(|meaning| !meaning.kind.is_type())
    }

    /// Whether a `(` at `position` groups a pointer or reference declarator.
    pub(super) fn is_grouping_at(&self, position: usize) -> bool {
        self.kind_at(position) == Kind::OpenParen
            && (matches!(self.kind_at(position + 1), Kind::Star | Kind::Amp | Kind::AmpAmp)
                || self.scan_member_pointer(position + 1).is_some()
                || self.is_qualifier_at(position + 1, true) && {
                    matches!(self.kind_at(position + 2), Kind::Star | Kind::Amp)
                })
    }

    /// A type without a name, as in a cast.
    pub(super) fn scan_type(&self, position: usize) -> Option<ScannedType> {
        let specifiers = self.scan_specifiers(position)?;
        let end = self.scan_declarator(specifiers.end, false)?;
        Some(ScannedType {
            end,
            is_certain: specifiers.is_certain || self.is_pointer(specifiers.end, end),
        })
    }

    fn is_pointer(&self, start: usize, end: usize) -> bool {
        end > start
            && (matches!(self.kind_at(start), Kind::Star | Kind::Amp | Kind::AmpAmp)
                || self.scan_member_pointer(start).is_some())
    }

    /// Whether a template argument that is surely a type starts here.
    pub(super) fn at_type_argument(&self) -> bool {
        use Kind::*;
        self.scan_type(self.position).is_some_and(|ScannedType { mut end, is_certain }| {
            if self.kind_at(end) == OpenParen && self.is_parameter_list(end) {
                let is_empty = self.kind_at(end + 1) == CloseParen;
                if is_empty && !is_type_keyword(self.kind_at(end - 1)) {
                    return false;
                }
                end = self.after_group(end);
            }
            is_certain
                && matches!(self.kind_at(end), Comma | Greater | HalfShift | Ellipsis | CloseParen)
        })
    }

    /// Whether the `(` at `open` starts parameters, and not the arguments of an initialiser.
    pub(super) fn is_parameter_list(&self, open: usize) -> bool {
        use Kind::*;
        let mut position = open + 1;
        loop {
            if matches!(self.kind_at(position), CloseParen | Ellipsis)
                || self.is_attribute_at(position)
            {
                return true;
            }
            let Some(specifiers) = self.scan_specifiers(position) else { return false };
            if self.kind_at(specifiers.end) == Identifier {
                return true;
            }
            match self.scan_declarator(specifiers.end, true).filter(|_| specifiers.is_certain) {
                Some(end) if self.kind_at(end) == Comma => position = end + 1,
                Some(end) => return matches!(self.kind_at(end), CloseParen | Assign),
                None => return false,
            }
        }
    }

    /// Whether the statement that starts here is a declaration.
    pub(super) fn at_declaration(&self) -> bool {
        use Kind::*;
        match self.kind() {
            Static | Extern | Inline | Constexpr | Typedef | Using | StaticAssert | Template => {
                return true;
            }
            Struct | Class | Union | Enum | Namespace => return true,
            _ if self.is_qualifier_at(self.position, false) => return true,
            _ => {}
        }
        let Some(ScannedType { end, is_certain }) = self.scan_specifiers(self.position) else {
            return false;
        };

        match self.kind_at(end) {
            Identifier => true,
            // What can be a declaration is one: `T(x);` declares `x`. But `void(x);` discards it.
            OpenParen => {
                is_certain
                    && (!self.at(Void) || self.is_grouping_at(end))
                    && self.are_declarators(end)
            }
            OpenBrace => false,
            Star | Amp | AmpAmp if !is_certain => self
                .scan_declarator(end, true)
                .is_some_and(|end| matches!(self.kind_at(end), Assign | Colon)),
            _ => is_certain,
        }
    }

    fn deeper(&self, scan: impl FnOnce() -> Option<usize>) -> Option<usize> {
        let depth = self.scan_depth.get();
        if depth == MAX_NESTING {
            return None;
        }
        self.scan_depth.set(depth + 1);
        let end = scan();
        self.scan_depth.set(depth);
        end
    }
}

pub(super) fn is_type_keyword(kind: Kind) -> bool {
    use Kind::*;
    matches!(
        kind,
        Void | Auto
            | Bool
            | Char
            | Short
            | Int
            | Long
            | Signed
            | Unsigned
            | Half
            | Bfloat
            | Float
            | Double
    )
}
