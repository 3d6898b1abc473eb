//! A short form for the many properties that are one expression.

/// Defines read-only properties. A row is the C type and name, the getter's selector if that
/// differs, and the Rust method with its result.
macro_rules! readonly_properties {
    ($class:ident as $this:ident: $(
        $declaration:literal $(, $getter:literal)? $method:ident: $result:ty = $value:expr;
    )*) => {
        #[objc]
        impl $class {$(
            #[objc("@property (readonly" $(", getter=" $getter)? ") " $declaration)]
            fn $method(&self) -> $result {
                #[allow(unused_variables, reason = "some properties are constant")]
                let $this = self;
                $value
            }
        )*}
    };
}
