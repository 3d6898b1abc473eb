//! NSJSONSerialization. What it reads is always mutable.

use serde_json::Value as Json;

use super::array::{Array, MutableArray, object_or_null};
use super::contents::Null;
use super::dictionary::{Dictionary, MutableDictionary};
use super::string::Str;
use super::{Data, NSUInteger, Number, Pairs};
use crate::bridge::*;

options!(NSJSONReadingOptions: NSUInteger, prefix NSJSONReading {
    MutableContainers = 1, FragmentsAllowed = 4, AllowFragments = 4,
});
options!(NSJSONWritingOptions: NSUInteger, prefix NSJSONWriting {
    PrettyPrinted = 1, SortedKeys = 2, FragmentsAllowed = 4, WithoutEscapingSlashes = 8,
});

/// `NSPropertyListReadCorruptError`, which Foundation gives for bad JSON too.
const CORRUPT: isize = 3840;

fn to_object(json: Json) -> Id {
    match json {
        Json::Null => Null::shared().into(),
        Json::Bool(value) => object_or_null(Number::from(value)),
        Json::Number(number) => {
            let integer = number.as_i64().map(Number::from).or(number.as_u64().map(Number::from));
            object_or_null(integer.or(number.as_f64().map(Number::from)))
        }
        Json::String(text) => object_or_null(text),
        Json::Array(items) => Ref::new(MutableArray)
            .with(Array::of(items.into_iter().map(to_object).collect()))
            .into(),
        Json::Object(members) => {
            let pairs = members.into_iter().map(|(key, it)| (object_or_null(key), to_object(it)));
            Ref::new(MutableDictionary).with(Dictionary::of(pairs)).into()
        }
    }
}

/// The JSON for an object, if it and all inside it have a JSON form.
fn to_json(object: &Object) -> Option<Json> {
    if let Some(number) = object.downcast::<Number>() {
        return match number.encoding().to_bytes() {
            b"c" if (0..=1).contains(&number.as_i64()) => Some(number.as_bool().into()),
            _ => serde_json::from_str(&number.describe()).ok(),
        };
    }
    if let Ok(items) = object.convert::<Vec<Id>>() {
        return items.iter().map(|item| to_json(item)).collect();
    }
    if let Ok(Pairs::<String, Id>(mut members)) = object.convert() {
        members.sort_by(|first, second| first.0.cmp(&second.0));
        return members.into_iter().map(|(key, value)| Some((key, to_json(&value)?))).collect();
    }
    let text = object.downcast::<Str>().map(|text| text.text().utf8.clone().into());
    text.or(object.downcast::<Null>().map(|_| Json::Null))
}

fn is_container(json: &Json) -> bool {
    json.is_array() || json.is_object()
}

#[objc("@interface NSJSONSerialization : NSObject")]
struct Serialization;

#[objc]
impl Serialization {
    #[objc(
        "+ (id)JSONObjectWithData:(NSData *)data options:(NSJSONReadingOptions)options \
         error:(NSError **)error"
    )]
    fn read(data: &Data, options: NSJSONReadingOptions) -> Result<Id, Failure> {
        let corrupt = |cause: &dyn std::fmt::Display| {
            Failure::new(format!("The JSON isn\u{2019}t valid: {cause}"))
                .in_domain("NSCocoaErrorDomain", CORRUPT)
        };
        let json = data.with(|bytes| serde_json::from_slice(bytes)).map_err(|it| corrupt(&it))?;
        if !is_container(&json) && !options.contains(NSJSONReadingOptions::FragmentsAllowed) {
            return Err(corrupt(&"it is not an array or an object"));
        }
        Ok(to_object(json))
    }

    #[objc(
        "+ (NSData *)dataWithJSONObject:(id)object options:(NSJSONWritingOptions)options \
         error:(NSError **)error"
    )]
    fn write(object: &Object, options: NSJSONWritingOptions) -> Result<Data, Failure> {
        let allows_any = options.contains(NSJSONWritingOptions::FragmentsAllowed);
        let json = to_json(object).filter(|json| allows_any || is_container(json));
        let json = json.ok_or(Failure::new("the object has no form in JSON"))?;
        let is_pretty = options.contains(NSJSONWritingOptions::PrettyPrinted);
        Ok(if is_pretty { format!("{json:#}") } else { json.to_string() }.into_bytes().into())
    }

    #[objc("+ (BOOL)isValidJSONObject:(id)object")]
    fn is_valid(object: &Object) -> bool {
        to_json(object).is_some_and(|json| is_container(&json))
    }
}
