//! Reads as much of an Objective-C declaration as decides how it is called.

use crate::Result;

/// One way to call something: a method, one accessor of a property, or a C function.
#[derive(Debug, Default, PartialEq)]
pub struct Signature {
    /// The selector, or the function's name.
    pub name: String,
    pub is_class_method: bool,
    pub result: String,
    /// Each parameter's type. A C function's have their names too.
    pub parameters: Vec<String>,
    pub is_variadic: bool,
    /// Whether the caller owns the object that is returned.
    pub returns_retained: bool,
}

/// What `@property` declares.
pub struct Property {
    pub getter: Signature,
    pub setter: Option<Signature>,
    pub copies: bool,
}

impl Signature {
    /// Reads a method, or the getter of a property.
    pub fn of_member(declaration: &str) -> Result<Self> {
        if declaration.starts_with("@property") {
            return Ok(Property::parse(declaration)?.getter);
        }
        let malformed = || format!("`{declaration}` is not a method or a property");
        let rest = declaration.strip_prefix(['-', '+']).ok_or_else(malformed)?;
        let (result, mut rest) = parenthesized(rest).ok_or_else(malformed)?;
        let (mut name, mut parameters) = (String::new(), Vec::new());
        loop {
            let (part, after) = identifier(rest);
            let Some(after) = after.trim_start().strip_prefix(':') else {
                if name.is_empty() {
                    name = part.into();
                }
                break;
            };
            let (parameter, after) = parenthesized(after).ok_or_else(malformed)?;
            name = format!("{name}{part}:");
            parameters.push(parameter.to_string());
            rest = identifier(after).1;
        }
        let owning = ["alloc", "copy", "mutableCopy", "new", "init"];
        Ok(Self {
            is_class_method: declaration.starts_with('+'),
            result: result.into(),
            parameters,
            is_variadic: rest.contains("..."),
            returns_retained: declaration.contains("RETURNS_RETAINED")
                || owning.iter().any(|family| is_in_family(&name, family)),
            name,
        })
    }

    pub fn of_function(declaration: &str) -> Result<Self> {
        let malformed = || format!("`{declaration}` is not a C function");
        let (head, rest) = declaration.split_at(declaration.find('(').ok_or_else(malformed)?);
        let (list, _) = parenthesized(rest).ok_or_else(malformed)?;
        let name = last_identifier(head);
        let mut depth = 0;
        let parameters = list.split(|letter| {
            depth += i32::from("(<".contains(letter)) - i32::from(")>".contains(letter));
            letter == ',' && depth == 0
        });
        let parameters = parameters.map(str::trim).filter(|text| !["void", "..."].contains(text));
        Ok(Self {
            name: name.into(),
            result: head[..head.len() - name.len()].trim().into(),
            parameters: parameters.map(String::from).collect(),
            is_variadic: list.ends_with("..."),
            returns_retained: declaration.contains("RETURNS_RETAINED"),
            is_class_method: false,
        })
    }

    /// An initialiser takes over its caller's reference to the receiver.
    pub fn is_initializer(&self) -> bool {
        !self.is_class_method && is_in_family(&self.name, "init")
    }

    /// The position of the `NSError **` parameter.
    pub fn error_parameter(&self) -> Option<usize> {
        let is_error = |text: &String| {
            text.contains("NSError") && text.matches('*').count() == 2 && !text.contains('^')
        };
        self.parameters.iter().position(is_error)
    }
}

impl Property {
    pub fn parse(declaration: &str) -> Result<Self> {
        let rest = declaration.strip_prefix("@property");
        let rest = rest.ok_or_else(|| format!("`{declaration}` is not a property"))?;
        let (attributes, rest) = parenthesized(rest).unwrap_or(("", rest));
        let attributes: Vec<_> = attributes.split(',').map(|text| text.replace(' ', "")).collect();
        let has = |word: &str| attributes.iter().any(|attribute| attribute == word);
        let value = |key: &str| attributes.iter().find_map(|text| text.strip_prefix(key));

        // The name is last, but for macros after it, and for a block, whose name follows the caret.
        let macros = [" NS_", " API_", " __attribute__"].iter().filter_map(|text| rest.find(text));
        let rest = rest[..macros.min().unwrap_or(rest.len())].trim();
        let name = match rest.split_once('^') {
            Some((_, after)) => last_identifier(after.split(')').next().unwrap_or_default()),
            None => last_identifier(rest),
        };
        if name.is_empty() {
            return Err(format!("`{declaration}` names no property"));
        }
        let value_type = rest.strip_suffix(name).unwrap_or(rest).trim().to_string();

        let setter = format!("set{}{}:", name[..1].to_uppercase(), &name[1..]);
        let setter = (!has("readonly")).then(|| Signature {
            name: value("setter=").map_or(setter, String::from),
            is_class_method: has("class"),
            result: "void".into(),
            parameters: vec![value_type.clone()],
            ..Signature::default()
        });
        let getter = Signature {
            name: value("getter=").unwrap_or(name).into(),
            is_class_method: has("class"),
            result: value_type,
            ..Signature::default()
        };
        Ok(Self { getter, setter, copies: has("copy") })
    }
}

/// The name after `@interface` or `@protocol`.
pub fn declared_name(declaration: &str) -> Result<&str> {
    let rest = declaration.strip_prefix("@interface").or(declaration.strip_prefix("@protocol"));
    Ok(identifier(rest.ok_or("expected `@interface` or `@protocol`")?).0)
}

/// `newBuffer` is in the family `new`, and `newton` is not.
fn is_in_family(selector: &str, family: &str) -> bool {
    let rest = selector.trim_start_matches('_').strip_prefix(family);
    rest.is_some_and(|rest| !rest.starts_with(|letter: char| letter.is_lowercase()))
}

fn is_identifier_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// Splits off the identifier that `text` starts with.
fn identifier(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_at(text.find(|letter| !is_identifier_letter(letter)).unwrap_or(text.len()))
}

fn last_identifier(text: &str) -> &str {
    text.trim_end().rsplit(|letter| !is_identifier_letter(letter)).next().unwrap_or_default()
}

/// Splits off the contents of the parentheses that `text` starts with.
fn parenthesized(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_start().strip_prefix('(')?;
    let mut depth = 1;
    let end = text.find(|letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth == 0
    })?;
    Some((text[..end].trim(), &text[end + 1..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_method_gives_its_selector_and_conventions() {
        let declaration = "- (id<A>)newA:(void (^)(NSError *, int *))b error:(NSError **)error";
        let method = Signature::of_member(declaration).unwrap();
        assert_eq!(method.name, "newA:error:");
        assert_eq!(method.error_parameter(), Some(1));
        assert!(method.returns_retained && !method.is_initializer());

        let method = Signature::of_member("+ (id)newton:(id)first, ... NS_SENTINEL").unwrap();
        assert!(method.is_variadic && method.is_class_method && !method.returns_retained);
        assert!(Signature::of_member("(void)run").is_err());
    }

    #[test]
    fn a_property_gives_its_accessors() {
        let names = |declaration| {
            let property = Property::parse(declaration).unwrap();
            (property.getter.name, property.setter.map(|setter| setter.name))
        };
        assert_eq!(
            names("@property (getter = isOn) BOOL on"),
            ("isOn".into(), Some("setOn:".into()))
        );
        assert_eq!(names("@property (readonly) void (^run)(int) NS_X"), ("run".into(), None));
    }

    #[test]
    fn a_function_gives_its_parameters() {
        let function = Signature::of_function("char *f(void (*g)(int, int), int n, ...)").unwrap();
        assert_eq!((&*function.name, &*function.result), ("f", "char *"));
        assert!(function.parameters.len() == 2 && function.is_variadic);
    }
}
