// <metal_atomic>, and the flags of barriers. Every operation is relaxed.

template <typename T, typename Pointer>
bool __compare_exchange(Pointer object, thread T* expected, T desired) {
    T old = __atomic_op<T>("CompareExchange", object, *expected, desired);
    bool is_equal;
    if constexpr (metal::is_same_v<T, float>) {
        is_equal = as_type<uint>(old) == as_type<uint>(*expected);
    } else {
        is_equal = old == *expected;
    }
    *expected = old;
    return is_equal;
}

namespace metal {

enum class mem_flags {
    mem_none = 0, mem_device = 1, mem_threadgroup = 2, mem_texture = 4,
    mem_threadgroup_imageblock = 8, mem_object_data = 16,
};
constexpr mem_flags operator|(mem_flags a, mem_flags b) { return mem_flags(int(a) | int(b)); }
constexpr mem_flags operator&(mem_flags a, mem_flags b) { return mem_flags(int(a) & int(b)); }

enum memory_order { memory_order_relaxed = 0, memory_order_seq_cst = 5 };
enum thread_scope {
    thread_scope_thread = 0, thread_scope_simdgroup = 4, thread_scope_threadgroup = 1,
        thread_scope_device = 2,
};

void atomic_thread_fence(mem_flags flags, memory_order order,
                         thread_scope scope = thread_scope_device) {
    if (flags != mem_flags::mem_none && order != memory_order_relaxed &&
        scope != thread_scope_thread) {
        __fence<void>();
    }
}

template <typename T> using atomic = __atomic<T>;
template <typename T> using _atomic = __atomic<T>;
using atomic_bool = __atomic<bool>;
using atomic_int = __atomic<int>;
using atomic_uint = __atomic<uint>;
using atomic_ulong = __atomic<ulong>;
using atomic_float = __atomic<float>;

template <typename T> T atomic_load_explicit(const volatile device __atomic<T>* object, memory_order) {
    return __atomic_op<T>("Load", object);
}
template <typename T> T atomic_load_explicit(const volatile threadgroup __atomic<T>* object, memory_order) {
    return __atomic_op<T>("Load", object);
}

template <typename T>
void atomic_store_explicit(volatile device __atomic<T>* object, __same<T> value, memory_order) {
    __atomic_op<void>("Store", object, value);
}
template <typename T>
void atomic_store_explicit(volatile threadgroup __atomic<T>* object, __same<T> value, memory_order) {
    __atomic_op<void>("Store", object, value);
}

template <typename T>
T atomic_exchange_explicit(volatile device __atomic<T>* object, __same<T> value, memory_order) {
    return __atomic_op<T>("Exchange", object, value);
}
template <typename T>
T atomic_exchange_explicit(volatile threadgroup __atomic<T>* object, __same<T> value, memory_order) {
    return __atomic_op<T>("Exchange", object, value);
}

template <typename T>
bool atomic_compare_exchange_weak_explicit(volatile device __atomic<T>* object,
                                           thread __same<T>* expected, __same<T> desired,
                                           memory_order, memory_order) {
    return __compare_exchange<T>(object, expected, desired);
}
template <typename T>
bool atomic_compare_exchange_weak_explicit(volatile threadgroup __atomic<T>* object,
                                           thread __same<T>* expected, __same<T> desired,
                                           memory_order, memory_order) {
    return __compare_exchange<T>(object, expected, desired);
}

template <typename T>
T atomic_fetch_add_explicit(volatile device __atomic<T>* object, __same<T> value, memory_order) {
    return __atomic_op<T>("Add", object, value);
}
template <typename T>
T atomic_fetch_add_explicit(volatile threadgroup __atomic<T>* object, __same<T> value, memory_order) {
    return __atomic_op<T>("Add", object, value);
}

template <typename T>
T atomic_fetch_sub_explicit(volatile device __atomic<T>* object, __same<T> value, memory_order) {
    return __atomic_op<T>("Sub", object, value);
}
template <typename T>
T atomic_fetch_sub_explicit(volatile threadgroup __atomic<T>* object, __same<T> value, memory_order) {
    return __atomic_op<T>("Sub", object, value);
}

template <typename T>
T atomic_fetch_and_explicit(volatile device __atomic<T>* object, __same<T> value, memory_order) {
    return __atomic_op<T>("And", object, value);
}
template <typename T>
T atomic_fetch_and_explicit(volatile threadgroup __atomic<T>* object, __same<T> value, memory_order) {
    return __atomic_op<T>("And", object, value);
}

template <typename T>
T atomic_fetch_or_explicit(volatile device __atomic<T>* object, __same<T> value, memory_order) {
    return __atomic_op<T>("Or", object, value);
}
template <typename T>
T atomic_fetch_or_explicit(volatile threadgroup __atomic<T>* object, __same<T> value, memory_order) {
    return __atomic_op<T>("Or", object, value);
}

template <typename T>
T atomic_fetch_xor_explicit(volatile device __atomic<T>* object, __same<T> value, memory_order) {
    return __atomic_op<T>("Xor", object, value);
}
template <typename T>
T atomic_fetch_xor_explicit(volatile threadgroup __atomic<T>* object, __same<T> value, memory_order) {
    return __atomic_op<T>("Xor", object, value);
}

template <typename T>
T atomic_fetch_min_explicit(volatile device __atomic<T>* object, __same<T> value, memory_order) {
    return __atomic_op<T>("Min", object, value);
}
template <typename T>
T atomic_fetch_min_explicit(volatile threadgroup __atomic<T>* object, __same<T> value, memory_order) {
    return __atomic_op<T>("Min", object, value);
}

template <typename T>
T atomic_fetch_max_explicit(volatile device __atomic<T>* object, __same<T> value, memory_order) {
    return __atomic_op<T>("Max", object, value);
}
template <typename T>
T atomic_fetch_max_explicit(volatile threadgroup __atomic<T>* object, __same<T> value, memory_order) {
    return __atomic_op<T>("Max", object, value);
}

void atomic_min_explicit(volatile device __atomic<ulong>* object, ulong value, memory_order) {
    __atomic_op<ulong>("Min", object, value);
}
void atomic_max_explicit(volatile device __atomic<ulong>* object, ulong value, memory_order) {
    __atomic_op<ulong>("Max", object, value);
}

}
