//! How the parser settles ambiguities, and what it says of faulty source.

use super::parse_unit;
use crate::ast::{Decl, Derived, Expr, ExprKind, FunctionBody, FunctionKind, Name, Stmt, StmtKind};
use crate::runtime::check_syntax;
use crate::source::SourceMap;
use crate::{Diagnostics, NoIncludes, Options, Source};

#[track_caller]
fn parse(text: &str) -> Vec<Decl> {
    let (mut sources, mut problems) = (SourceMap::default(), Vec::new());
    let source = Source::new("a.metal", text);
    let unit = crate::preprocess::run(
        &mut sources,
        &source,
        &Options::default(),
        &NoIncludes,
        &mut problems,
    );
    let declarations = parse_unit(unit.unwrap(), None, &mut problems);
    assert_eq!(Diagnostics::resolve(&problems, &sources).to_string(), "");
    declarations
}

fn diagnostics(text: &str) -> Diagnostics {
    check_syntax(&Source::new("a.metal", text), &Options::default(), &NoIncludes)
}

fn messages(text: &str) -> Vec<String> {
    diagnostics(text).iter().map(|d| format!("{}:{}: {}", d.line, d.column, d.message)).collect()
}

const CONTEXT: &str = "using namespace metal;
    struct S { using Inner = int; static constant int value; template <int N> int get(); };
    template <typename T, int N = 0> struct Box { typedef T type; };
    template <int N> int pick(int);
    template <typename T> void test(int a, int b, int c, int level, S s)";

/// The shape of a statement, parsed after [`CONTEXT`].
#[track_caller]
fn shape(statement: &str) -> String {
    let declarations = parse(&format!("{CONTEXT} {{ {statement} }}"));
    let Some(Decl::Template(_, function)) = declarations.last() else { panic!("no template") };
    last_statement(function)
}

fn last_statement(function: &Decl) -> String {
    let Decl::Function(function) = function else { panic!("no function") };
    let FunctionBody::Defined(body) = &function.body else { panic!("no body") };
    match body.last() {
        Some(Stmt { kind: StmtKind::Expr(expression), .. }) => describe(expression),
        Some(Stmt { kind: StmtKind::Decl(declaration), .. }) => describe_declaration(declaration),
        other => panic!("{other:?}"),
    }
}

fn describe_name(name: &Name) -> String {
    let arguments = name.last.arguments.as_ref().map(|list| format!("<{}>", list.len()));
    format!("{}{}", name.last.ident.symbol, arguments.unwrap_or_default())
}

fn describe_declaration(declaration: &Decl) -> String {
    match declaration {
        Decl::Function(function) => {
            format!("{:?} {}", function.kind, describe_name(&function.name))
        }
        Decl::Template(_, inner) => describe_declaration(inner),
        Decl::Instantiation(inner) => format!("instantiate {}", describe_declaration(inner)),
        Decl::Variables(variables) => {
            let declarator = &variables.declarators[0];
            let derived = declarator.derived.iter().map(|derived| match derived {
                Derived::Pointer(_) => "*",
                Derived::MemberPointer { .. } => "::*",
                Derived::Vector(_) => "<>",
                Derived::Reference | Derived::RvalueReference => "&",
                Derived::Array(_) => "[]",
                Derived::Function(_) => "()",
            });
            let name = declarator.name.as_ref().map_or("_".to_owned(), describe_name);
            format!("declare {name}{}", derived.collect::<String>())
        }
        other => panic!("{other:?}"),
    }
}

fn describe(expression: &Expr) -> String {
    match &expression.kind {
        ExprKind::Int(value, _) => value.to_string(),
        ExprKind::Name(name) => describe_name(name),
        ExprKind::Paren(inner) => describe(inner),
        ExprKind::Unary(op, operand) => format!("{op:?}({})", describe(operand)),
        ExprKind::Binary(op, a, b) => format!("{op:?}({}, {})", describe(a), describe(b)),
        ExprKind::Assign(_, a, b) => format!("Assign({}, {})", describe(a), describe(b)),
        ExprKind::Conditional(a, b, c) => {
            format!("If({}, {}, {})", describe(a), describe(b.as_ref().unwrap_or(a)), describe(c))
        }
        ExprKind::Call(callee, arguments) => {
            format!("Call({}, {})", describe(callee), arguments.len())
        }
        ExprKind::Member { base, name, .. } => {
            format!("{}.{}", describe(base), describe_name(name))
        }
        ExprKind::Cast(_, _, operand) => format!("Cast({})", describe(operand)),
        other => format!("{other:?}").split(['(', ' ']).next().unwrap().to_owned(),
    }
}

#[test]
fn operators_bind_as_in_cpp() {
    assert_eq!(shape("a - b - c * 2 >> 1;"), "Shr(Sub(Sub(a, b), Mul(c, 2)), 1)");
    assert_eq!(shape("a & b == c or not a;"), "Or(BitAnd(a, Eq(b, c)), Not(a))");
    assert_eq!(shape("a = b ? c : a = 1, 2;"), "Comma(Assign(a, If(b, c, Assign(a, 1))), 2)");
    assert_eq!(shape("-a++;"), "Negate(PostIncrement(a))");
}

#[test]
fn names_decide_between_declarations_and_expressions() {
    for (statement, expected) in [
        ("S * x;", "declare x*"),
        ("a * b;", "Mul(a, b)"),
        ("S::Inner * x;", "declare x*"),
        ("S::value * b;", "Mul(value, b)"),
        ("T::value * b;", "Mul(value, b)"),
        ("typename T::type * x;", "declare x*"),
        ("Box<int>::type & x = a;", "declare x&"),
        ("level * b;", "Mul(level, b)"),
        ("bias * b;", "declare b*"),
        ("{ int S; } S * x;", "declare x*"),
        ("int S; S * b;", "Mul(S, b)"),
        ("Misspelt x;", "declare x"),
        ("float2(a, b).x;", "Construct.x"),
        ("S(x);", "declare x"),
        ("S(x)(a);", "declare x"),
        ("S((x)){a}, (y);", "declare x"),
        ("int(x)[2];", "declare x[]"),
        ("int(*p)[2];", "declare p[]*"),
        ("S(a)(b).value;", "Call(Construct, 1).value"),
        ("int(a), 1;", "Comma(Construct, 1)"),
        ("int S::*p;", "declare p::*"),
        ("int (S::*p)(int) const;", "declare p()::*"),
        ("void(a);", "Construct"),
        ("thread int (&row)[3] = a;", "declare row[]&"),
        ("int (*p) = &a;", "declare p*"),
        ("int * grid[2][3];", "declare grid*[][]"),
        ("float2 v(float(a), float(b));", "declare v"),
        ("float2 v(a);", "declare v"),
        ("float2 f(int);", "Ordinary f"),
        ("auto [x, y] = s;", "declare _"),
        ("int local = 0, global; local * global;", "Mul(local, global)"),
    ] {
        assert_eq!(shape(statement), expected, "{statement}");
    }
}

#[test]
fn names_decide_between_templates_comparisons_and_casts() {
    for (statement, expected) in [
        ("a < b > (c);", "Gt(Lt(a, b), c)"),
        ("pick<3>(c);", "Call(pick<1>, 1)"),
        ("pick<(1 > 2)>(a < b, c > a);", "Call(pick<1>, 2)"),
        ("pick<S::value < 2>(c);", "Call(pick<1>, 1)"),
        ("s.get<1>();", "Call(s.get<1>, 0)"),
        ("s.x < 1 > (c);", "Gt(Lt(s.x, 1), c)"),
        ("s.template other<1, 2>();", "Call(s.other<2>, 0)"),
        ("Box<Box<vec<int, 2>>, (8 >> 1)> x;", "declare x"),
        ("numeric_limits<T>::digits < 3;", "Lt(digits, 3)"),
        ("(T)-a;", "Cast(Negate(a))"),
        ("(b)-a;", "Sub(b, a)"),
        ("(device const uint*)&a + 1;", "Add(Cast(AddressOf(a)), 1)"),
        ("(float(a)) * b;", "Mul(Construct, b)"),
        ("(S){.value = 1}.value;", "Construct.value"),
        ("(a + ... + 1);", "Fold"),
        ("[&, d = a](auto x) mutable -> int { return x; }(1);", "Call(Lambda, 1)"),
    ] {
        assert_eq!(shape(statement), expected, "{statement}");
    }
}

#[test]
fn methods_see_members_declared_after_them() {
    let text = "struct Base { using Old = int; };
        struct S : Base { void f() { Late * x; } void g() { Old * y; } struct Late {}; };
        void S::h() { Late * z; }";
    let declarations = parse(text);
    let Decl::Variables(class) = &declarations[1] else { panic!("no class") };
    let crate::ast::BaseType::Class(class) = &*class.base.base else { panic!("no class") };
    let members = class.members.as_ref().unwrap();
    let shapes = [&members[0], &members[1], &declarations[2]].map(last_statement);
    assert_eq!(shapes, ["declare x*", "declare y*", "declare z*"]);
}

#[test]
fn special_functions_and_instantiations() {
    let context = "template <typename T> struct S { S(); }; template <typename T> void k(T);
        typedef decltype(k<int>) kernel_t;";
    for (text, expected) in [
        ("template <typename T> S<T>::S() thread : a(1), b{2} {}", "Constructor S"),
        ("template <typename T> S<T>::~S() {}", "Destructor ~"),
        ("template <typename T> S<T>::operator device T*() const {}", "Conversion operator"),
        ("template <typename T> T operator>>(S<T>, int);", "Ordinary operator>>"),
        (
            "template [[host_name(\"a\" \"b\")]] kernel void k<float>(float);",
            "instantiate Ordinary k<1>",
        ),
        ("template [[host_name(\"c\")]] kernel kernel_t k<int>;", "instantiate declare k<1>"),
        ("float4 vertex main0(uint i [[vertex_id]]) { return 0; }", "Ordinary main0"),
        ("typedef enum Index : int Index;", "declare Index"),
        ("constant float distances [[clip_distance]] [2];", "declare distances[]"),
    ] {
        let declarations = parse(&format!("{context}{text}"));
        assert_eq!(describe_declaration(declarations.last().unwrap()), expected);
    }
    let Decl::Function(function) = &parse("[[kernel]] auto f(void) -> void = delete;")[0] else {
        panic!()
    };
    assert!(function.kind == FunctionKind::Ordinary && function.parameters.is_empty());
}

#[test]
fn unsupported_library_types_still_parse() {
    parse(
        "using namespace metal; using namespace metal::raytracing;
        using Mesh = mesh<Vertex, void, 3, 1, topology::triangle>;
        void f(visible_function_table<float(int)> table, ray_data float& payload) {
            intersector<triangle_data, instancing> finder;
            intersector<>::result_type result = finder.intersect(ray(), 0);
        }",
    );
}

#[test]
fn parsing_goes_on_after_an_error() {
    let text = "\
struct S { int a }
void f() {
    int x = (1 + ;
    float vertex = 1;
    goto end;
    if (x y) { } else { }
    x = 1.0q @ 2;
    x = new int;
    long float y;
    x = 3
}
}
struct V { virtual void g(); };
device constant int* p;
void g() { for (;;) {";
    let expected = [
        "1:17: expected ';' after the declaration",
        "1:19: expected ';' after the type's definition",
        "3:18: expected an expression, found ';'",
        "4:11: expected a name, found the keyword 'vertex'",
        "5:5: 'goto' is not supported in Metal",
        "6:11: expected ')', found 'y'",
        "7:9: invalid suffix 'q' on floating constant",
        "8:9: 'new' is not supported in Metal",
        "9:5: these type keywords cannot be combined",
        "10:10: expected ';' after the expression",
        "12:1: extraneous closing brace",
        "13:12: 'virtual' is not supported in Metal",
        "14:8: multiple address spaces specified for type",
        "15:22: expected '}' at the end of the file",
    ];
    assert_eq!(messages(text), expected);
}

#[test]
fn a_template_parameter_can_be_a_friend() {
    assert_eq!(parse("template <class T> struct A { friend T; };").len(), 1);
}

#[test]
fn pre_release_address_spaces_draw_a_warning() {
    let text = "kernel void k(const global float* a, local int* b) {}";
    let expected = [
        "1:21: 'global' is a pre-release spelling; write 'device'",
        "1:38: 'local' is a pre-release spelling; write 'threadgroup'",
    ];
    assert_eq!(messages(text), expected);
    assert!(!diagnostics(text).has_errors());
}

#[test]
fn an_error_in_a_macro_is_shown_where_the_macro_is_used() {
    let header =
        Source::new("b.h", "#define INNER(x) x + *\n#define OUTER INNER(1)\nint größe = OUTER;\n");
    let source = Source::new("a.metal", "\n#include \"b.h\"\nint b = INNER(]);");
    assert_eq!(
        check_syntax(&source, &Options::default(), &vec![header])[1].rendered,
        "\
error: expected an expression, found ']'
  --> a.metal:3:15
  |
3 | int b = INNER(]);
  |               ^
"
    );
    let header =
        Source::new("b.h", "#define INNER(x) x + /\n#define OUTER INNER(1)\nint größe = OUTER;\n");
    assert_eq!(
        check_syntax(&source, &Options::default(), &vec![header])[0].rendered,
        "\
error: expected an expression, found '/'
  --> b.h:3:13
  |
3 | int größe = OUTER;
  |             ^^^^^
  |
  = in the file included from a.metal:2
note: expanded from macro 'OUTER'
  --> b.h:2:15
  |
2 | #define OUTER INNER(1)
  |               ^^^^^
note: expanded from macro 'INNER'
  --> b.h:1:22
  |
1 | #define INNER(x) x + /
  |                      ^
"
    );
}

#[test]
fn depth_is_limited() {
    let nested = "code nested deeper than the limit of 256";
    let chained = "a chain of operations longer than the limit of 2048";
    for (start, repeated, end, expected) in [
        ("int a = ", "(", "1", nested),
        ("int a = ", "-!", "1", nested),
        ("int a = ", "{", "1", nested),
        ("int a = ", "a = ", "1", nested),
        ("int a = ", "[]{ return ", "1", nested),
        ("", "metal::vec<", "int", nested),
        ("", "struct S { void f() {", "", nested),
        ("", "namespace n {", "", nested),
        ("void f() {", "while (1) ", ";}", nested),
        ("int a = 1", " + 1", ";", chained),
        ("int a = b", ".c", ";", chained),
        ("void f() {", "if (1) {} else ", ";}", chained),
    ] {
        let text = format!("{start}{}{end}", repeated.repeat(5000));
        assert_eq!(diagnostics(&text)[0].message, expected, "{repeated}");
    }
    // Chains inside one another add up.
    let sum = " + 1".repeat(1500);
    assert_eq!(diagnostics(&format!("int a = (1{sum}){sum};"))[0].message, chained);
    let deep = format!("int a = 1{sum}, b = {}1{};", "(".repeat(200), ")".repeat(200));
    assert_eq!(diagnostics(&deep), Diagnostics::default());
}
