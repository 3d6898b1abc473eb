//! Macro expansion: arguments, substitution, stringising, pasting and rescanning.

use super::define::{BodyToken, Computed, Definition, Macro};
use super::{MAX_NESTING, Preprocessor, too_deep};
use crate::lex::{Kind, Token, lex, literal};
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::symbol::Symbol;

/// One use of a macro.
struct Call<'a> {
    definition: &'a Definition,
    span: Span,
    /// Its number in the source map.
    expansion: u32,
    arguments: Vec<Vec<Token>>,
    /// The arguments after their own expansion, worked out when first needed.
    expanded: Vec<Option<Vec<Token>>>,
}

impl Call<'_> {
    /// The tokens of a predefined macro are located where it is used, having no source to show.
    fn locate(&self, token: Token) -> Token {
        let in_body = Span { expansion: self.expansion, ..token.span };
        Token { span: if token.span.is_builtin() { self.span } else { in_body }, ..token }
    }
}

impl Preprocessor<'_> {
    pub(super) fn next_expanded(&mut self) -> Result<Token> {
        loop {
            let token = self.next_painted()?;
            let Some(name) = token.word.filter(|_| !token.is_painted) else { return Ok(token) };
            let Some(found) = self.macros.get(&name).cloned() else { return Ok(token) };
            match &*found {
                Macro::Defined(definition) => {
                    if !self.expand(name, definition, token)? {
                        return Ok(token);
                    }
                }
                Macro::Computed(computed) => {
                    if let Some(result) = self.compute(*computed, token)? {
                        return Ok(Token { follows_space: token.follows_space, ..result });
                    }
                }
            }
        }
    }

    fn next_painted(&mut self) -> Result<Token> {
        let mut token = self.next_raw()?;
        token.is_painted |= token.word.is_some_and(|name| self.expanding.contains(&name));
        Ok(token)
    }

    /// Expands `tokens` on their own: a macro among them can't take arguments from beyond.
    pub(super) fn expand_all(&mut self, tokens: &[Token], span: Span) -> Result<Vec<Token>> {
        self.isolated(tokens, span, Self::next_expanded)
    }

    /// Calls `next` until it has used up `tokens`, and collects what it yields.
    pub(super) fn isolated(
        &mut self,
        tokens: &[Token],
        span: Span,
        next: fn(&mut Self) -> Result<Token>,
    ) -> Result<Vec<Token>> {
        if self.argument_depth == MAX_NESTING {
            return Err(too_deep(span, "macro arguments"));
        }
        self.charge(tokens.len(), span)?;
        self.argument_depth += 1;
        self.pending.push(Token::new(Kind::End, span));
        self.pending.extend(tokens.iter().rev());
        let mut result = Vec::with_capacity(tokens.len());
        loop {
            match next(self)? {
                Token { kind: Kind::End, .. } => break,
                token => result.push(token),
            }
        }
        self.argument_depth -= 1;
        Ok(result)
    }

    /// Makes the macro's expansion the next input, unless it is function-like and not called.
    fn expand(&mut self, name: Symbol, definition: &Definition, token: Token) -> Result<bool> {
        let mut arguments = Vec::new();
        if let Some(count) = definition.parameters {
            let most = if definition.is_variadic { count } else { usize::MAX };
            let Some(given) = self.arguments(token, most)? else { return Ok(false) };
            arguments = given;
            if count == 0 && arguments.len() == 1 && arguments[0].is_empty() {
                arguments.clear();
            } else if definition.is_variadic && arguments.len() + 1 == count {
                arguments.push(Vec::new());
            }
            if arguments.len() != count {
                let amount = if arguments.len() < count { "few" } else { "many" };
                let message = format!("too {amount} arguments provided to macro '{name}'");
                let note = format!("macro '{name}' is defined here");
                return Err(Problem::error(token.span, message).note(definition.span, note));
            }
        }
        let expansion = self.sources.add_expansion(name, definition.span, token.span);
        let expanded = vec![None; arguments.len()];
        let mut call = Call { definition, span: token.span, expansion, arguments, expanded };
        let mut result = self.substitute(&mut call, &definition.body)?;
        if let Some(first) = result.first_mut() {
            first.follows_space = token.follows_space;
        }
        self.expanding.insert(name);
        self.pending.push(Token { word: Some(name), ..Token::new(Kind::MacroEnd, token.span) });
        self.pending.extend(result.into_iter().rev());
        Ok(true)
    }

    /// The arguments, if a `(` follows `name`. Argument number `most` takes all further commas.
    fn arguments(&mut self, name: Token, most: usize) -> Result<Option<Vec<Vec<Token>>>> {
        let next = self.next_raw()?;
        if next.kind != Kind::OpenParen {
            self.pending.push(next);
            return Ok(None);
        }
        let (mut arguments, mut argument, mut depth) = (Vec::new(), Vec::new(), 0_usize);
        loop {
            let token = self.next_painted()?;
            match token.kind {
                Kind::End => {
                    let message = format!("unterminated call of macro '{}'", name.word_text());
                    return Err(Problem::error(name.span, message));
                }
                Kind::CloseParen if depth == 0 => {
                    arguments.push(argument);
                    return Ok(Some(arguments));
                }
                Kind::Comma if depth == 0 && arguments.len() + 1 < most => {
                    arguments.push(std::mem::take(&mut argument));
                    continue;
                }
                Kind::OpenParen => depth += 1,
                Kind::CloseParen => depth -= 1,
                _ => {}
            }
            argument.push(token);
        }
    }

    fn substitute(&mut self, call: &mut Call, mut body: &[BodyToken]) -> Result<Vec<Token>> {
        self.charge(body.len() + 1, call.span)?;
        let mut result: Vec<Token> = Vec::with_capacity(body.len());
        // Where the operands joined so far by `##` start, so that empty ones paste to nothing.
        let mut chain_start = 0;
        while let [first, rest @ ..] = body {
            let paste =
                (first.token.kind == Kind::Paste && !rest.is_empty()).then_some(first.token);
            let start = result.len();
            match paste {
                Some(_) => body = rest,
                None => chain_start = start,
            }
            let item = body[0];
            body = self.operand(call, body, paste.is_some(), &mut result)?;
            if let Some(token) = result.get_mut(start) {
                token.follows_space = item.token.follows_space;
            }
            let Some(paste) = paste.filter(|_| start > chain_start) else { continue };
            let is_variadic =
                call.definition.is_variadic && item.parameter == Some(call.arguments.len() - 1);
            if is_variadic && result[start - 1].kind == Kind::Comma {
                // GNU's `, ## __VA_ARGS__` drops the comma when there are no arguments.
                if result.len() == start {
                    result.pop();
                }
            } else if result.len() > start {
                let span = call.locate(paste).span;
                if let Some(pasted) = self.paste(result[start - 1], result[start], span)? {
                    result.splice(start - 1..=start, [pasted]);
                }
            }
        }
        Ok(result)
    }

    /// Appends what the start of `body` stands for, and returns the rest.
    fn operand<'b>(
        &mut self,
        call: &mut Call,
        body: &'b [BodyToken],
        follows_paste: bool,
        result: &mut Vec<Token>,
    ) -> Result<&'b [BodyToken]> {
        let (item, rest) = (body[0], &body[1..]);
        if let Some(index) = item.parameter {
            // An argument is expanded first, unless it is an operand of `##`.
            let precedes_paste = rest.first().is_some_and(|next| next.token.kind == Kind::Paste);
            let tokens = if follows_paste || precedes_paste {
                &call.arguments[index]
            } else {
                self.expanded_argument(call, index)?
            };
            self.charge(tokens.len(), item.token.span)?;
            result.extend(tokens);
        } else if item.token.kind == Kind::Hash
            && let Some(index) = rest.first().and_then(|next| next.parameter)
        {
            // `#parameter` is the argument's text as a string.
            let text = literal::quote(&self.literals.join(&call.arguments[index]));
            self.charge(text.len(), call.span)?;
            result.push(self.literals.token(Kind::String, &text, call.locate(item.token).span));
            return Ok(&rest[1..]);
        } else if call.definition.is_variadic
            && item.token.word_text() == "__VA_OPT__"
            && let Some(close) = closing_parenthesis(rest)
        {
            if !self.expanded_argument(call, call.arguments.len() - 1)?.is_empty() {
                result.extend(self.substitute(call, &rest[1..close])?);
            }
            return Ok(&rest[close + 1..]);
        } else {
            result.push(call.locate(item.token));
        }
        Ok(rest)
    }

    fn expanded_argument<'c>(&mut self, call: &'c mut Call, index: usize) -> Result<&'c [Token]> {
        Ok(match &mut call.expanded[index] {
            Some(tokens) => tokens,
            slot => slot.insert(self.expand_all(&call.arguments[index], call.span)?),
        })
    }

    fn paste(&mut self, left: Token, right: Token, span: Span) -> Result<Option<Token>> {
        let text = [self.literals.spelling(&left), self.literals.spelling(&right)].concat();
        self.charge(text.len() / 4, span)?;
        if let Ok([token, _]) = lex(&text, 0, &mut self.literals).as_deref() {
            return Ok(Some(Token { span, follows_space: left.follows_space, ..*token }));
        }
        self.error(span, format!("pasting formed '{text}', an invalid preprocessing token"))?;
        Ok(None)
    }

    fn compute(&mut self, computed: Computed, name: Token) -> Result<Option<Token>> {
        let span = name.span;
        let number = match computed {
            Computed::File => {
                let text = literal::quote(self.sources.locate(span).map_or("", |at| at.file));
                self.charge(text.len(), span)?;
                return Ok(Some(self.literals.token(Kind::String, &text, span)));
            }
            Computed::Line => self.sources.locate(span).map_or(0, |at| at.line),
            Computed::Counter => {
                self.counter += 1;
                self.counter - 1
            }
            Computed::Pragma => {
                // `_Pragma("text")` acts as `#pragma text`, and leaves no token.
                let operand = self.sole_argument(name)?;
                let [string @ Token { kind: Kind::String, .. }] =
                    &self.expand_all(&operand, span)?[..]
                else {
                    return Err(Problem::error(span, "_Pragma takes one string literal"));
                };
                let text = literal::string(self.literals.spelling(string));
                self.charge(text.len(), span)?;
                let mut tokens = lex(&text, 0, &mut self.literals).unwrap_or_default();
                tokens.pop_if(|last| last.kind == Kind::End);
                return self.pragma(&tokens, span).map(|()| None);
            }
            Computed::HasInclude => {
                let operand = self.sole_argument(name)?;
                self.has_include(&operand, span)?.into()
            }
            Computed::Has(names) => {
                let operand = self.sole_argument(name)?;
                let word = operand.last().map_or("", Token::word_text);
                (names.contains(&word) || names.contains(&word.trim_matches('_'))).into()
            }
        };
        Ok(Some(self.literals.token(Kind::Number, &number.to_string(), span)))
    }

    fn sole_argument(&mut self, name: Token) -> Result<Vec<Token>> {
        let missing =
            || Problem::error(name.span, format!("missing '(' after '{}'", name.word_text()));
        self.arguments(name, 1)?.and_then(|mut arguments| arguments.pop()).ok_or_else(missing)
    }
}

/// The position of the `)` that closes the `(` with which `body` starts. `__VA_OPT__` can't nest.
fn closing_parenthesis(body: &[BodyToken]) -> Option<usize> {
    body.first().filter(|first| first.token.kind == Kind::OpenParen)?;
    let mut depth = 0;
    body.iter().take_while(|item| item.token.word_text() != "__VA_OPT__").position(|item| {
        depth += i32::from(item.token.kind == Kind::OpenParen);
        depth -= i32::from(item.token.kind == Kind::CloseParen);
        depth == 0
    })
}
