//! The macros that turn an Objective-C declaration and the Rust item beside it into a method, a
//! class, a protocol or a C function. `tombac-foundation` re-exports them and shows their use.
//!
//! An item's own tokens pass through unchanged. What is added is a function with C's calling
//! convention that converts the arguments, and a record in the linker section from which the
//! runtime is filled and the headers are written.

// Layers, lowest first: declaration, item, member, class, protocol.

mod class;
mod declaration;
mod item;
mod member;
mod protocol;

use proc_macro::{Delimiter, Ident, Literal, Span, TokenStream, TokenTree};

use item::Attribute;

type Result<T> = std::result::Result<T, String>;

/// Describes a struct as a class, an `impl` as its methods, a trait as a protocol that the program
/// implements, or a function as an exported C function.
#[proc_macro_attribute]
pub fn objc(attribute: TokenStream, item: TokenStream) -> TokenStream {
    let tokens: Vec<TokenTree> = item.into_iter().collect();
    let keyword = tokens.iter().find_map(|token| {
        ["struct", "impl", "trait", "fn"].into_iter().find(|word| item::is_word(token, word))
    });
    let expanded = Attribute::parse(attribute).and_then(|attribute| match keyword {
        Some("struct") => class::structure(&attribute, tokens),
        Some("impl") => class::methods(tokens),
        Some("trait") => protocol::sends(&attribute, tokens),
        Some("fn") => member::function(&attribute, tokens),
        _ => Err("#[objc] goes on a struct, an impl, a trait or a function".into()),
    });
    finish(expanded)
}

/// `refuse!(Class, "reason", ["- (void)method", ...])` declares methods that fail with a reason.
#[proc_macro]
pub fn refuse(input: TokenStream) -> TokenStream {
    let expand = || {
        let parts = item::split_at_commas(input);
        let [owner, reason, rows] = &parts[..] else {
            return Err("expected a type, a reason and a list of declarations".into());
        };
        let rows = item::group(&rows[0], Delimiter::Bracket).ok_or("expected a list")?;
        let (owner, reason) = (item::text(owner), item::text(reason));
        let mut members = String::new();
        for row in item::split_at_commas(rows) {
            members += &member::refusal(&item::string(&row)?, &reason)?;
        }
        Ok((Vec::new(), class::register_members(&owner, &members)))
    };
    finish(expand())
}

/// Joins an item's own tokens and the code that was written for it.
fn finish(expanded: Result<(Vec<TokenTree>, String)>) -> TokenStream {
    let (item, code) = expanded.unwrap_or_else(|message| {
        (Vec::new(), format!("compile_error!({});", Literal::string(&message)))
    });
    let code = format!(
        "#[allow(clippy::all, unused, non_snake_case, improper_ctypes_definitions)]
        const _: () = {{ use ::tombac_foundation::bridge::expansion as x; {code} }};"
    );
    let code = code.parse().unwrap_or_else(|_| {
        TokenStream::from(TokenTree::from(Ident::new("malformed_declaration", Span::call_site())))
    });
    item.into_iter().chain(code).collect()
}
