//! Traits as the messages that Rust sends to the program's objects.

use proc_macro::{Delimiter, TokenTree};

use crate::Result;
use crate::declaration::{Signature, declared_name};
use crate::item::{self, Attribute, Function};
use crate::member::{self, Line};

/// Implements the trait for `Object`, and declares it as a protocol if it has a declaration.
pub fn sends(
    attribute: &Attribute,
    mut tokens: Vec<TokenTree>,
) -> Result<(Vec<TokenTree>, String)> {
    let name = tokens[item::position(&tokens, "trait")? + 1].to_string();
    let last = tokens.len() - 1;
    let body = item::group(&tokens[last], Delimiter::Brace).ok_or("expected a body")?;
    let mut items = item::split_items(body);

    let (mut functions, mut members) = (String::new(), String::new());
    for tokens in &mut items {
        let Some(attribute) = Attribute::take(tokens)? else { continue };
        let signature = Signature::of_member(&attribute.declaration)?;
        let rust = Function::take(tokens, "x::Object")?;
        if rust.parameters.len() != signature.parameters.len() {
            return Err(format!("`{}` has the wrong number of parameters", rust.name));
        }

        // An optional message that the receiver doesn't answer gives `None`, or does nothing.
        let is_optional = attribute.has("optional");
        let inner = rust.result.strip_prefix("Option<").and_then(|rest| rest.strip_suffix('>'));
        let inner = inner.filter(|_| is_optional);
        let result = inner.unwrap_or(&rust.result);
        let arguments: String =
            rust.parameters.iter().map(|one| format!("{},", one.name)).collect();
        let retained = signature.returns_retained;
        let send = format!("unsafe {{ x::send(self, __selector, ({arguments}), {retained}) }}");
        let send = match (is_optional, inner) {
            (false, _) => send,
            (true, Some(_)) => format!("self.responds_to(__selector).then(|| {send})"),
            (true, None) => format!("if self.responds_to(__selector) {{ {send} }}"),
        };
        let start = item::position(tokens, "unsafe").or(item::position(tokens, "fn"))?;
        let head = item::text(&tokens[start..tokens.len() - 1]);
        functions += &format!(
            "{head} {{ let __selector = ::tombac_foundation::selector!(c{:?}); {send} }}",
            signature.name
        );

        let mut encodings = format!("<{result} as x::Argument>::ENCODING,");
        for parameter in &rust.parameters {
            encodings += &format!("<{} as x::Return>::ENCODING,", parameter.rust_type);
        }
        members += &member::record(Line::of(&attribute), &signature, &encodings, "x::Body::Absent");
    }
    item::replace_contents(&mut tokens[last], items.concat());

    let declaration = &attribute.declaration;
    let protocol = if declaration.is_empty() { "" } else { declared_name(declaration)? };
    let code = format!(
        "impl {name} for x::Object {{ {functions} }}
        ::tombac_foundation::declare!(x::Item::Protocol {{
            declaration: {declaration:?}, name: {protocol:?}, members: &[{members}] }});"
    );
    Ok((tokens, code))
}
