//! The syntax tree: C++ as written, with no name resolved.
//!
//! Nodes are shared, because templates keep their syntax and are analysed again for each
//! instantiation.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::scalar::Scalar;
use crate::source::Span;
use crate::symbol::Symbol;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ident {
    pub symbol: Symbol,
    pub span: Span,
}

/// A possibly qualified name: `x`, `::a::b<T>::c`, `decltype(e)::type`.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    /// Starts with `::`.
    pub global: bool,
    /// Starts with `decltype(e)::`.
    pub decltype: Option<Arc<Expr>>,
    pub qualifiers: Vec<Segment>,
    pub last: Segment,
    pub span: Span,
}

/// One part of a [`Name`].
///
/// Operators are spelt `operator+`, `operator()` and `operator[]`, a destructor `~`, and a
/// conversion function `operator` (its target is the function's result type, or in
/// `x.operator T()` the one template argument).
#[derive(Clone, Debug)]
pub(crate) struct Segment {
    pub ident: Ident,
    pub arguments: Option<Vec<TemplateArgument>>,
}

/// A lone name may stand as either kind when the parser can't tell; analysis settles it.
#[derive(Clone, Debug)]
pub(crate) enum TemplateArgument {
    Type(TypeExpr),
    Value(Arc<Expr>),
    /// `argument...`
    Expansion(Box<TemplateArgument>),
}

/// `[[name(arguments)]]`, `__attribute__((name(arguments)))` or `alignas(argument)`.
///
/// Namespaces and surrounding double underscores are dropped. `alignas(T)` has the argument
/// `alignof(T)`. Arguments that don't parse as expressions are left out.
#[derive(Clone, Debug)]
pub(crate) struct Attribute {
    pub name: Ident,
    pub arguments: Vec<Arc<Expr>>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum AddressSpace {
    Thread,
    Device,
    Constant,
    Threadgroup,
    /// Indexes [`AddressSpace::UNSUPPORTED`].
    Unsupported(u8),
}

impl AddressSpace {
    pub const UNSUPPORTED: [&str; 3] = ["threadgroup_imageblock", "ray_data", "object_data"];
}

/// `restrict` and `coherent` are no part of a type here.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Qualifiers {
    pub is_const: bool,
    pub is_volatile: bool,
    pub space: Option<AddressSpace>,
}

/// A type: `device const float* [4]` is the base `float`, two qualifiers and two derivations.
#[derive(Clone, Debug)]
pub(crate) struct TypeExpr {
    pub base: Arc<BaseType>,
    pub qualifiers: Qualifiers,
    /// Applied to the base from first to last: `int a[2][3]` has `[Array(3), Array(2)]`.
    pub derived: Vec<Derived>,
    pub span: Span,
}

impl TypeExpr {
    /// Whether it is `decltype(auto)`, and what that means depends on how `value` is written.
    pub fn follows_spelling_of(&self, value: &Expr) -> bool {
        matches!(*self.base, BaseType::DecltypeAuto)
            && matches!(
                value.kind,
                ExprKind::Name(_) | ExprKind::Member { .. } | ExprKind::Paren(_)
            )
    }
}

#[derive(Debug)]
pub(crate) enum BaseType {
    /// Also the result of a constructor or destructor.
    Void,
    /// A type spelt with keywords: `bool`, `unsigned char`, `long long`, `half`, `float`.
    Scalar(Scalar),
    SignedChar,
    Double,
    Auto,
    DecltypeAuto,
    Decltype(Arc<Expr>),
    /// With or without `typename`. `uint`, `float4` and `texture2d<float>` are ordinary names.
    Named(Name),
    /// A definition, or `struct S` with no body.
    Class(Arc<Class>),
    /// A definition, or `enum E` with no body.
    Enum(Arc<Enum>),
}

#[derive(Clone, Debug)]
pub(crate) enum Derived {
    /// With the qualifiers that follow the `*`.
    Pointer(Qualifiers),
    /// `class::*`, with the qualifiers that follow it. For a method, `object` has those that follow
    /// its parameters.
    MemberPointer {
        class: Arc<TypeExpr>,
        qualifiers: Qualifiers,
        object: Qualifiers,
    },
    /// One of clang's vector attributes, such as `ext_vector_type(4)`.
    Vector(Attribute),
    Reference,
    RvalueReference,
    Array(Option<Arc<Expr>>),
    Function(Vec<Parameter>),
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub ty: TypeExpr,
    pub name: Option<Ident>,
    /// `Ts... name`. A C-style `...` is a nameless pack of `auto`.
    pub is_pack: bool,
    pub default: Option<Arc<Expr>>,
    /// From wherever they stand in the declaration.
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

impl Parameter {
    /// Whether it is a C-style `...`, which has no tokens but that one.
    pub fn is_ellipsis(&self) -> bool {
        self.is_pack && matches!(*self.ty.base, BaseType::Auto) && self.ty.span == self.span
    }
}

/// `inline`, `virtual`, `register`, `noexcept` and the like are dropped.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Specifiers {
    pub is_static: bool,
    pub is_extern: bool,
    pub is_inline: bool,
    pub is_constexpr: bool,
    pub is_typedef: bool,
    pub is_explicit: bool,
    pub is_friend: bool,
    pub is_mutable: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Decl {
    Variables(Arc<Variables>),
    Function(Arc<Function>),
    /// `using name = ty;`
    Alias(Ident, Arc<TypeExpr>),
    /// `namespace a::b {}` is two nested ones; `extern "C" {}` yields its contents.
    Namespace {
        name: Option<Ident>,
        is_inline: bool,
        body: Vec<Decl>,
    },
    NamespaceAlias(Ident, Arc<Name>),
    UsingNamespace(Arc<Name>),
    /// `using name;`, or with `is_pack` `using Bases::name...;`
    Using {
        name: Arc<Name>,
        is_pack: bool,
    },
    StaticAssert {
        condition: Arc<Expr>,
        message: Option<String>,
        span: Span,
    },
    /// `template <parameters> decl`; no parameters make an explicit specialisation.
    Template(Arc<[TemplateParameter]>, Arc<Decl>),
    /// `template decl`, an explicit instantiation. When the function's type is a name or a
    /// `decltype`, the declaration is a [`Decl::Variables`].
    Instantiation(Arc<Decl>),
    /// `public:` and the like.
    Access(Access),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Public,
    Protected,
    Private,
}

/// Variables, fields or typedefs that share a base type; none at all in `struct S {};`.
#[derive(Debug)]
pub(crate) struct Variables {
    pub specifiers: Specifiers,
    /// Has no derivations.
    pub base: TypeExpr,
    pub declarators: Vec<Declarator>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Declarator {
    /// `None` for an unnamed bit-field or a structured binding.
    pub name: Option<Name>,
    /// `auto [a, b] = ...`
    pub bindings: Vec<Ident>,
    pub derived: Vec<Derived>,
    pub bit_width: Option<Arc<Expr>>,
    pub initializer: Option<Initializer>,
    /// Its own and those of the whole declaration. Stage keywords are attributes, as for functions.
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Initializer {
    /// `= value` or `= {list}`
    Copy(Arc<Expr>),
    /// `(arguments)`
    Parens(Vec<Arc<Expr>>),
    /// `{list}`, an [`ExprKind::List`]
    Braces(Arc<Expr>),
}

#[derive(Debug)]
pub(crate) struct Function {
    pub specifiers: Specifiers,
    pub kind: FunctionKind,
    /// A constructor has its class's name; a lambda is named `operator()`.
    pub name: Name,
    /// The type before the name, or a conversion's target; `auto` if there is a trailing one.
    pub result: TypeExpr,
    pub trailing_result: Option<TypeExpr>,
    /// Empty for `(void)`.
    pub parameters: Vec<Parameter>,
    /// The qualifiers after a method's parameters.
    pub qualifiers: Qualifiers,
    /// The `&` or `&&` after them.
    pub ref_qualifier: Option<RefQualifier>,
    /// From every position. The keywords `vertex`, `fragment` and `kernel` are attributes too.
    pub attributes: Vec<Attribute>,
    pub member_initializers: Vec<MemberInitializer>,
    pub body: FunctionBody,
    pub span: Span,
}

/// `target(arguments)` or `target{list}` before a constructor's body.
#[derive(Debug)]
pub(crate) struct MemberInitializer {
    pub target: TypeExpr,
    pub value: Initializer,
    /// `Bases(arguments)...`
    pub is_pack: bool,
}

impl Function {
    /// Whether both are called on the same kinds of object.
    pub fn has_qualifiers_of(&self, other: &Function) -> bool {
        self.qualifiers == other.qualifiers && self.ref_qualifier == other.ref_qualifier
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RefQualifier {
    Lvalue,
    Rvalue,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FunctionKind {
    Ordinary,
    Constructor,
    Destructor,
    Conversion,
    /// A deduction guide. It has its class's name, and a trailing result.
    Guide,
}

#[derive(Debug)]
pub(crate) enum FunctionBody {
    Declared,
    Defaulted,
    Deleted,
    Defined(Vec<Stmt>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClassKey {
    Struct,
    Class,
    Union,
}

#[derive(Debug)]
pub(crate) struct Class {
    pub key: ClassKey,
    /// With template arguments in a specialisation.
    pub name: Option<Name>,
    pub bases: Vec<BaseClass>,
    pub members: Option<Vec<Decl>>,
    /// The most that a member is aligned to, by `#pragma pack`.
    pub max_align: Option<u32>,
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct BaseClass {
    pub ty: TypeExpr,
    pub access: Access,
    /// `Bases...`
    pub is_pack: bool,
}

#[derive(Debug)]
pub(crate) struct Enum {
    pub name: Option<Name>,
    pub is_scoped: bool,
    /// Whether it has the attribute `packed`, and so is as small as its values allow.
    pub is_packed: bool,
    pub underlying: Option<TypeExpr>,
    pub enumerators: Option<Vec<(Ident, Option<Arc<Expr>>)>>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct TemplateParameter {
    pub name: Option<Ident>,
    pub kind: TemplateParameterKind,
    pub is_pack: bool,
    pub default: Option<TemplateArgument>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum TemplateParameterKind {
    Type,
    /// Includes functions, as in `void (*f)(int)`.
    Value(TypeExpr),
    Template {
        /// Whether its own parameters end in a pack.
        is_variadic: bool,
    },
}

#[derive(Debug)]
pub(crate) struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum StmtKind {
    Empty,
    Decl(Decl),
    Expr(Arc<Expr>),
    Block(Vec<Stmt>),
    If {
        is_constexpr: bool,
        init: Option<Box<Stmt>>,
        condition: Condition,
        then: Box<Stmt>,
        otherwise: Option<Box<Stmt>>,
    },
    While {
        condition: Condition,
        body: Box<Stmt>,
    },
    DoWhile {
        body: Box<Stmt>,
        condition: Arc<Expr>,
    },
    For {
        init: Box<Stmt>,
        condition: Option<Condition>,
        step: Option<Arc<Expr>>,
        body: Box<Stmt>,
    },
    /// `variable` has one declarator and no initialiser.
    RangeFor {
        variable: Arc<Variables>,
        range: Arc<Expr>,
        body: Box<Stmt>,
    },
    Switch {
        init: Option<Box<Stmt>>,
        value: Condition,
        body: Vec<Stmt>,
    },
    /// `case value:`, or `default:`. The label alone: what it labels is the next statement.
    Case(Option<CaseLabel>),
    Break,
    Continue,
    Return(Option<Arc<Expr>>),
}

/// `first`, or GNU's `first ... last`.
#[derive(Debug)]
pub(crate) struct CaseLabel {
    pub first: Arc<Expr>,
    pub last: Option<Arc<Expr>>,
}

#[derive(Debug)]
pub(crate) enum Condition {
    Expr(Arc<Expr>),
    /// One declarator with an initialiser.
    Decl(Arc<Variables>),
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    /// An integer, character or boolean literal, typed by C++'s rules.
    Int(u64, Scalar),
    /// Without a suffix the type is `float`: MSL has no `double`.
    Float(f64, Scalar),
    /// Adjacent literals are joined.
    String(Vec<u8>),
    Nullptr,
    This,
    Name(Name),
    Paren(Arc<Expr>),
    Unary(UnaryOp, Arc<Expr>),
    Binary(BinaryOp, Arc<Expr>, Arc<Expr>),
    /// `a = b`, or `a op= b`. `b` may be a list.
    Assign(Option<BinaryOp>, Arc<Expr>, Arc<Expr>),
    /// GNU's `a ?: b` has no middle operand.
    Conditional(Arc<Expr>, Option<Arc<Expr>>, Arc<Expr>),
    /// The callee may turn out to name a type.
    Call(Arc<Expr>, Vec<Arc<Expr>>),
    Index(Arc<Expr>, Arc<Expr>),
    Member {
        base: Arc<Expr>,
        is_arrow: bool,
        name: Name,
    },
    /// `base.*pointer` or `base->*pointer`
    PointedMember {
        base: Arc<Expr>,
        is_arrow: bool,
        pointer: Arc<Expr>,
    },
    Cast(CastKind, TypeExpr, Arc<Expr>),
    /// `T(arguments)`, `T{list}` or the compound literal `(T){list}`.
    Construct(TypeExpr, Initializer),
    /// `{a, .b = c}`
    List(Vec<ListItem>),
    /// `sizeof`; a lone name may stand as either kind.
    SizeOf(Box<TemplateArgument>),
    AlignOf(Box<TemplateArgument>),
    /// `sizeof...(pack)`
    PackSize(Ident),
    /// `e...` among arguments or list items.
    Expansion(Arc<Expr>),
    /// `(left op ... op right)`; one side may be absent.
    Fold {
        left: Option<Arc<Expr>>,
        op: BinaryOp,
        right: Option<Arc<Expr>>,
    },
    Lambda(Arc<Lambda>),
    /// GNU's `({ statements })`, which has the value of the last one.
    Statements(Vec<Stmt>),
}

#[derive(Debug)]
pub(crate) struct ListItem {
    pub designator: Option<Designator>,
    pub value: Arc<Expr>,
}

/// `.a.b = c` is parsed as `.a = {.b = c}`.
#[derive(Clone, Debug)]
pub(crate) enum Designator {
    Field(Ident),
    Index(Arc<Expr>),
    /// `[first ... last]`, both included.
    Range(Arc<Expr>, Arc<Expr>),
}

#[derive(Debug)]
pub(crate) struct Lambda {
    pub default_capture: Option<CaptureMode>,
    /// `this` is always reachable, and is left out. `*this` is a copy with the name `this`.
    pub captures: Vec<Capture>,
    pub function: Arc<Function>,
    /// Every word in it, if it has a default capture. That takes only variables that are named.
    pub words: FxHashSet<Symbol>,
}

#[derive(Debug)]
pub(crate) struct Capture {
    pub name: Ident,
    pub mode: CaptureMode,
    pub initializer: Option<Arc<Expr>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CaptureMode {
    Copy,
    Reference,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CastKind {
    /// `(T)e`
    CStyle,
    Static,
    Reinterpret,
    Const,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOp {
    Plus,
    Negate,
    Not,
    BitNot,
    Deref,
    AddressOf,
    PreIncrement,
    PreDecrement,
    PostIncrement,
    PostDecrement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Shl,
    Shr,
    BitAnd,
    BitOr,
    BitXor,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    And,
    Or,
    Comma,
}
