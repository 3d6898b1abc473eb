//! Tokens, and the tables of punctuators and keywords.

use std::ops::Range;

use crate::source::Span;
use crate::symbol::Symbol;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub starts_line: bool,
    pub follows_space: bool,
    /// A macro's name met during its own expansion, which is never expanded again.
    pub is_painted: bool,
    /// Where [`Literals`] keeps the spelling of a literal or a stray character. For a `{`, the
    /// limit that `#pragma pack` has set, or zero.
    pub literal: u32,
    /// The spelling of an identifier or keyword: the preprocessor doesn't tell them apart.
    pub word: Option<Symbol>,
    pub span: Span,
}

impl Token {
    pub fn new(kind: Kind, span: Span) -> Self {
        Self {
            kind,
            starts_line: false,
            follows_space: false,
            is_painted: false,
            literal: 0,
            word: None,
            span,
        }
    }

    /// The spelling of an identifier or keyword, else nothing.
    pub fn word_text(&self) -> &str {
        self.word.as_ref().map_or("", Symbol::as_str)
    }
}

/// The spellings of a translation unit's literals. Unlike symbols, they are freed with it.
#[derive(Clone, Default)]
pub(crate) struct Literals {
    text: String,
    ranges: Vec<Range<u32>>,
}

impl Literals {
    pub fn token(&mut self, kind: Kind, spelling: &str, span: Span) -> Token {
        let start = self.text.len() as u32;
        self.text.push_str(spelling);
        self.ranges.push(start..self.text.len() as u32);
        Token { literal: self.ranges.len() as u32 - 1, ..Token::new(kind, span) }
    }

    /// How any token is written.
    pub fn spelling<'a>(&'a self, token: &'a Token) -> &'a str {
        match (&token.word, token.kind) {
            (Some(word), _) => word.as_str(),
            (_, Kind::Number | Kind::Character | Kind::String | Kind::Stray) => {
                let range = &self.ranges[token.literal as usize];
                &self.text[range.start as usize..range.end as usize]
            }
            (_, kind) => kind.spelling(),
        }
    }

    /// The tokens as one line of text, with a space where the source had any.
    pub fn join(&self, tokens: &[Token]) -> String {
        let mut text = String::new();
        for token in tokens {
            if token.follows_space && !text.is_empty() {
                text.push(' ');
            }
            text.push_str(self.spelling(token));
        }
        text
    }
}

macro_rules! kinds {
    (
        punctuators { $($punctuator:ident $mark:literal $(or $operator_word:literal)?,)* }
        keywords { $($keyword:ident $word:literal $(or $synonym:literal)*,)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Kind {
            Identifier,
            Number,
            Character,
            String,
            /// A character that starts no token, or an unclosed quote. It may be skipped by `#if`.
            Stray,
            /// The first half of a `>>`, which the parser splits because it may close two lists.
            HalfShift,
            /// Marks the end of a macro's expansion in the preprocessor's input.
            MacroEnd,
            End,
            $($punctuator,)*
            $($keyword,)*
        }

        impl Kind {
            pub fn spelling(self) -> &'static str {
                match self {
                    $(Kind::$punctuator => $mark,)*
                    $(Kind::$keyword => $word,)*
                    Kind::HalfShift => ">",
                    _ => "",
                }
            }

            pub fn of_punctuator(text: &str) -> Option<Kind> {
                match text {
                    $($mark => Some(Kind::$punctuator),)*
                    _ => None,
                }
            }

            pub fn of_word(text: &str) -> Kind {
                match text {
                    $($($operator_word => Kind::$punctuator,)?)*
                    $($word $(| $synonym)* => Kind::$keyword,)*
                    _ => Kind::Identifier,
                }
            }
        }
    };
}

kinds! {
    punctuators {
        OpenParen "(",
        CloseParen ")",
        OpenBracket "[",
        CloseBracket "]",
        OpenBrace "{",
        CloseBrace "}",
        Semicolon ";",
        Comma ",",
        Colon ":",
        Scope "::",
        Question "?",
        Dot ".",
        Arrow "->",
        Ellipsis "...",
        Hash "#",
        Paste "##",
        Plus "+",
        Minus "-",
        Star "*",
        Slash "/",
        Percent "%",
        Amp "&" or "bitand",
        Pipe "|" or "bitor",
        Caret "^" or "xor",
        Tilde "~" or "compl",
        Bang "!" or "not",
        ShiftLeft "<<",
        ShiftRight ">>",
        AmpAmp "&&" or "and",
        PipePipe "||" or "or",
        Increment "++",
        Decrement "--",
        Less "<",
        Greater ">",
        LessEqual "<=",
        GreaterEqual ">=",
        Equal "==",
        NotEqual "!=" or "not_eq",
        Assign "=",
        PlusAssign "+=",
        MinusAssign "-=",
        StarAssign "*=",
        SlashAssign "/=",
        PercentAssign "%=",
        AmpAssign "&=" or "and_eq",
        PipeAssign "|=" or "or_eq",
        CaretAssign "^=" or "xor_eq",
        ShiftLeftAssign "<<=",
        ShiftRightAssign ">>=",
    }
    keywords {
        Alignas "alignas",
        Alignof "alignof" or "__alignof" or "__alignof__",
        Attribute "__attribute__" or "__attribute",
        Auto "auto",
        Bfloat "bfloat" or "__bf16",
        Bool "bool",
        Break "break",
        Case "case",
        Char "char",
        Class "class",
        Const "const" or "__const",
        ConstCast "const_cast",
        Constant "constant",
        Constexpr "constexpr",
        Continue "continue",
        Decltype "decltype" or "__decltype" or "__typeof__" or "__typeof",
        Default "default",
        Delete "delete",
        Device "device",
        Do "do",
        Double "double",
        Else "else",
        Enum "enum",
        Explicit "explicit",
        Extern "extern",
        False "false",
        Float "float",
        For "for",
        Friend "friend",
        Half "half" or "__fp16",
        If "if",
        Inline "inline" or "__inline" or "__inline__",
        Int "int",
        Long "long",
        Mutable "mutable",
        Namespace "namespace",
        Noexcept "noexcept",
        Nullptr "nullptr",
        Operator "operator",
        Private "private",
        Protected "protected",
        Public "public",
        ReinterpretCast "reinterpret_cast",
        Return "return",
        Short "short",
        Signed "signed",
        Sizeof "sizeof",
        Stage "kernel" or "vertex" or "fragment",
        Static "static",
        StaticAssert "static_assert" or "_Static_assert",
        StaticCast "static_cast",
        Struct "struct",
        Switch "switch",
        Template "template",
        This "this",
        Thread "thread",
        Threadgroup "threadgroup",
        True "true",
        Typedef "typedef",
        Typename "typename",
        Union "union",
        Unsigned "unsigned",
        Using "using",
        Void "void",
        Volatile "volatile" or "__restrict" or "__restrict__" ,
        While "while",
        // C++ that MSL leaves out.
        Excluded "goto" or "new" or "throw" or "try" or "catch" or "virtual" or "typeid"
            or "dynamic_cast" or "thread_local" or "register" or "asm" or "__asm" or "__asm__",
    }
}
