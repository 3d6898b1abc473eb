// <metal_type_traits>

namespace metal {

template <typename T, T V> struct integral_constant {
    using value_type = T;
    using type = integral_constant<T, V>;
    static constexpr constant T value = V;
    constexpr operator T() const { return V; }
    constexpr T operator()() const { return V; }
};
template <bool B> using bool_constant = integral_constant<bool, B>;
using true_type = integral_constant<bool, true>;
using false_type = integral_constant<bool, false>;

template <typename T> T declval();

template <bool B, typename T = void> struct enable_if {};
template <typename T> struct enable_if<true, T> { using type = T; };
template <bool B, typename T = void> using enable_if_t = typename enable_if<B, T>::type;

template <bool B, typename T, typename F> struct conditional { using type = F; };
template <typename T, typename F> struct conditional<true, T, F> { using type = T; };
template <bool B, typename T, typename F> using conditional_t = typename conditional<B, T, F>::type;

template <typename... B> struct conjunction : true_type {};
template <typename B, typename... Rest>
struct conjunction<B, Rest...> : conditional_t<bool(B::value), conjunction<Rest...>, B> {};
template <typename... B> constexpr constant bool conjunction_v = conjunction<B...>::value;

template <typename... B> struct disjunction : false_type {};
template <typename B, typename... Rest>
struct disjunction<B, Rest...> : conditional_t<bool(B::value), B, disjunction<Rest...>> {};
template <typename... B> using _conjunction = conjunction<B...>;
template <typename... B> using _disjunction = disjunction<B...>;
template <typename... B> constexpr constant bool disjunction_v = disjunction<B...>::value;

template <typename B> struct negation : bool_constant<!bool(B::value)> {};
template <typename B> constexpr constant bool negation_v = negation<B>::value;

// Transformations.

template <typename T> struct remove_const { using type = T; };
template <typename T> struct remove_const<const T> { using type = T; };
template <typename T> using remove_const_t = typename remove_const<T>::type;

template <typename T> struct remove_volatile { using type = T; };
template <typename T> struct remove_volatile<volatile T> { using type = T; };
template <typename T> using remove_volatile_t = typename remove_volatile<T>::type;

template <typename T> struct remove_cv { using type = remove_volatile_t<remove_const_t<T>>; };
template <typename T> using remove_cv_t = typename remove_cv<T>::type;

template <typename T> struct remove_reference { using type = T; };
template <typename T> struct remove_reference<T&> { using type = T; };
template <typename T> struct remove_reference<T&&> { using type = T; };
template <typename T> using remove_reference_t = typename remove_reference<T>::type;

template <typename T> struct remove_pointer { using type = T; };
template <typename T> struct remove_pointer<T*> { using type = T; };
template <typename T> struct remove_pointer<T* const> { using type = T; };
template <typename T> struct remove_pointer<T* volatile> { using type = T; };
template <typename T> struct remove_pointer<T* const volatile> { using type = T; };
template <typename T> using remove_pointer_t = typename remove_pointer<T>::type;

template <typename T> struct remove_extent { using type = T; };
template <typename T, size_t N> struct remove_extent<T[N]> { using type = T; };
template <typename T> using remove_extent_t = typename remove_extent<T>::type;

template <typename T> struct remove_addrspace { using type = T; };
template <typename T> struct remove_addrspace<device T> { using type = T; };
template <typename T> struct remove_addrspace<constant T> { using type = T; };
template <typename T> struct remove_addrspace<threadgroup T> { using type = T; };
template <typename T> using remove_addrspace_t = typename remove_addrspace<T>::type;

template <typename T> struct add_const { using type = const T; };
template <typename T> using add_const_t = typename add_const<T>::type;

template <typename T> struct add_pointer { using type = remove_reference_t<T>*; };
template <typename T> using add_pointer_t = typename add_pointer<T>::type;

template <typename T> struct add_lvalue_reference { using type = T&; };
template <typename T> using add_lvalue_reference_t = typename add_lvalue_reference<T>::type;

template <typename T> struct decay {
    using type = remove_cv_t<remove_addrspace_t<remove_reference_t<T>>>;
};
template <typename T> using decay_t = typename decay<T>::type;

template <typename T> struct make_signed { using type = __signed_like<T>; };
template <typename T> using make_signed_t = typename make_signed<T>::type;

template <typename T> struct make_unsigned { using type = __unsigned_like<T>; };
template <typename T> using make_unsigned_t = typename make_unsigned<T>::type;

template <typename T> struct make_scalar { using type = __scalar_of<T>; };
template <typename T> using make_scalar_t = typename make_scalar<T>::type;

template <typename T> struct underlying_type { using type = __underlying_type<T>; };
template <typename T> using underlying_type_t = typename underlying_type<T>::type;

template <typename T, typename... Rest> struct common_type { using type = decay_t<T>; };
template <typename T, typename U, typename... Rest> struct common_type<T, U, Rest...>
    : common_type<decltype(true ? declval<T>() : declval<U>()), Rest...> {};
template <typename... T> using common_type_t = typename common_type<T...>::type;

template <typename T> struct rank : integral_constant<size_t, 0> {};
template <typename T, size_t N> struct rank<T[N]> : integral_constant<size_t, 1 + rank<T>::value> {};
template <typename T> constexpr constant size_t rank_v = rank<T>::value;

template <typename T, uint I = 0> struct extent : integral_constant<size_t, 0> {};
template <typename T, size_t N, uint I>
struct extent<T[N], I> : integral_constant<size_t, (I == 0 ? N : extent<T, I - 1>::value)> {};
template <typename T, uint I = 0> constexpr constant size_t extent_v = extent<T, I>::value;

// Predicates.

template <typename T, typename U> struct is_same : false_type {};
template <typename T> struct is_same<T, T> : true_type {};
template <typename T, typename U> constexpr constant bool is_same_v = is_same<T, U>::value;

template <typename T> struct is_const : false_type {};
template <typename T> struct is_const<const T> : true_type {};
template <typename T> constexpr constant bool is_const_v = is_const<T>::value;

template <typename T> struct is_volatile : false_type {};
template <typename T> struct is_volatile<volatile T> : true_type {};
template <typename T> constexpr constant bool is_volatile_v = is_volatile<T>::value;

template <typename T> struct is_pointer : false_type {};
template <typename T> struct is_pointer<T*> : true_type {};
template <typename T> struct is_pointer<T* const> : true_type {};
template <typename T> struct is_pointer<T* volatile> : true_type {};
template <typename T> struct is_pointer<T* const volatile> : true_type {};
template <typename T> constexpr constant bool is_pointer_v = is_pointer<T>::value;

template <typename T> struct is_lvalue_reference : false_type {};
template <typename T> struct is_lvalue_reference<T&> : true_type {};
template <typename T> constexpr constant bool is_lvalue_reference_v = is_lvalue_reference<T>::value;

template <typename T> struct is_rvalue_reference : false_type {};
template <typename T> struct is_rvalue_reference<T&&> : true_type {};
template <typename T> constexpr constant bool is_rvalue_reference_v = is_rvalue_reference<T>::value;

template <typename T> struct is_reference : false_type {};
template <typename T> struct is_reference<T&> : true_type {};
template <typename T> struct is_reference<T&&> : true_type {};
template <typename T> constexpr constant bool is_reference_v = is_reference<T>::value;

template <typename T> struct is_array : false_type {};
template <typename T, size_t N> struct is_array<T[N]> : true_type {};
template <typename T> constexpr constant bool is_array_v = is_array<T>::value;

template <typename T> struct is_void : bool_constant<(is_same_v<remove_cv_t<T>, void>)> {};
template <typename T> constexpr constant bool is_void_v = is_void<T>::value;

template <typename T> struct is_enum : bool_constant<(__is_enum<T>)> {};
template <typename T> constexpr constant bool is_enum_v = is_enum<T>::value;

template <typename T> struct is_class : bool_constant<(__is_class<T>)> {};
template <typename T> constexpr constant bool is_class_v = is_class<T>::value;

template <typename T> struct is_union : bool_constant<(__is_union<T>)> {};
template <typename T> constexpr constant bool is_union_v = is_union<T>::value;

template <typename From, typename To>
struct is_convertible : bool_constant<(__is_convertible<From, To>)> {};
template <typename From, typename To>
constexpr constant bool is_convertible_v = is_convertible<From, To>::value;

template <typename Base, typename Derived>
struct is_base_of : bool_constant<(__is_base_of<Base, Derived>)> {};
template <typename Base, typename Derived>
constexpr constant bool is_base_of_v = is_base_of<Base, Derived>::value;

template <typename T> struct is_arithmetic : bool_constant<(__lanes<T> == 1)> {};
template <typename T> constexpr constant bool is_arithmetic_v = is_arithmetic<T>::value;

template <typename T> struct is_vector : bool_constant<(__lanes<T> > 1)> {};
template <typename T> constexpr constant bool is_vector_v = is_vector<T>::value;

template <typename T>
struct is_scalar : bool_constant<(__lanes<T> == 1 || __is_enum<T> || is_pointer_v<T>)> {};
template <typename T> constexpr constant bool is_scalar_v = is_scalar<T>::value;

template <typename T>
struct is_floating_point : bool_constant<(__is_float<decay_t<T>> && __lanes<T> == 1)> {};
template <typename T> constexpr constant bool is_floating_point_v = is_floating_point<T>::value;

template <typename T>
struct is_integral : bool_constant<(!__is_float<__scalar_of<decay_t<T>>> && __lanes<T> >= 1)> {};
template <typename T> constexpr constant bool is_integral_v = is_integral<T>::value;

template <typename T>
struct is_signed : bool_constant<(__has_sign<conditional_t<(__lanes<T> == 1), T, uint>>)> {};
template <typename T> constexpr constant bool is_signed_v = is_signed<T>::value;

template <typename T>
struct is_unsigned : bool_constant<(!__has_sign<conditional_t<(__lanes<T> == 1), T, int>>)> {};
template <typename T> constexpr constant bool is_unsigned_v = is_unsigned<T>::value;

template <typename T>
constexpr constant bool __is_float =
    is_same_v<T, float> || is_same_v<T, half> || is_same_v<T, bfloat>;

template <typename T> struct alignment_of : integral_constant<size_t, alignof(T)> {};
template <typename T> constexpr constant size_t alignment_of_v = alignof(T);

template <typename T> struct vec_elements : integral_constant<size_t, __lanes<T>> {};

}
