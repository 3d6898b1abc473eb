/* Part of <simd/simd.h>: matrices. As in Metal, simd_float4x3 is 4 columns of 3 rows. */

/* These call X(name, columns, rows) for every shape, and for both types of element. */
#define _SIMD_SHAPES(X, T) \
  X(T, 2, 2) X(T, 2, 3) X(T, 2, 4) X(T, 3, 2) X(T, 3, 3) X(T, 3, 4) X(T, 4, 2) X(T, 4, 3) X(T, 4, 4)
#define _SIMD_MATRICES(X) _SIMD_SHAPES(X, float) _SIMD_SHAPES(X, double)

#define _SIMD_MATRIX_TYPE(T, C, R) \
  typedef struct { simd_##T##R columns[C]; } simd_##T##C##x##R; \
  typedef simd_##T##C##x##R matrix_##T##C##x##R;
_SIMD_MATRICES(_SIMD_MATRIX_TYPE)
_SIMD_IF_HALF(_SIMD_SHAPES(_SIMD_MATRIX_TYPE, half))

#define _SIMD_IDENTITIES(T) \
  static const simd_##T##2x2 matrix_identity_##T##2x2 = {{{1, 0}, {0, 1}}}; \
  static const simd_##T##3x3 matrix_identity_##T##3x3 = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}; \
  static const simd_##T##4x4 matrix_identity_##T##4x4 = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}};
_SIMD_IDENTITIES(float) _SIMD_IDENTITIES(double)

/* The body of a function that returns a matrix of type M, whose column `c` is `value`. */
#define _SIMD_COLUMNS(M, C, value) { M result; _SIMD_EACH(c, C) result.columns[c] = (value); return result; }
/* A list of so many parameters, or with no type, of their names. */
#define _SIMD_LIST_2(V) V v0, V v1
#define _SIMD_LIST_3(V) V v0, V v1, V v2
#define _SIMD_LIST_4(V) V v0, V v1, V v2, V v3

#define _SIMD_MATRIX(T, C, R) \
  _SIMD_MATRIX_OF(simd_##T##C##x##R, simd_##T##R##x##C, simd_##T##R, simd_##T##C, T, C, R)
#define _SIMD_MATRIX_OF(M, Transposed, Column, Row, S, C, R) \
  _SIMD_FN M simd_matrix(_SIMD_LIST_##C(Column)) { M m = {{_SIMD_LIST_##C()}}; return m; } \
  _SIMD_FN Transposed simd_transpose(M m) { \
    Transposed result = {{{0}}}; \
    _SIMD_EACH(c, C) _SIMD_EACH(r, R) result.columns[r][c] = m.columns[c][r]; \
    return result; \
  } \
  _SIMD_FN Transposed simd_matrix_from_rows(_SIMD_LIST_##C(Column)) { return simd_transpose(simd_matrix(_SIMD_LIST_##C())); } \
  _SIMD_FN M simd_linear_combination(S a, M x, S b, M y) _SIMD_COLUMNS(M, C, a * x.columns[c] + b * y.columns[c]) \
  _SIMD_FN M simd_add(M x, M y) _SIMD_COLUMNS(M, C, x.columns[c] + y.columns[c]) \
  _SIMD_FN M simd_sub(M x, M y) _SIMD_COLUMNS(M, C, x.columns[c] - y.columns[c]) \
  _SIMD_FN M simd_mul(S a, M m) _SIMD_COLUMNS(M, C, a * m.columns[c]) \
  _SIMD_FN Row simd_mul(Column v, M m) _SIMD_LANES(Row, C, simd_dot(v, m.columns[i])) \
  _SIMD_FN Column simd_mul(M m, Row v) { \
    Column sum = m.columns[0] * v[0]; \
    for (int c = 1; c < C; c++) sum += m.columns[c] * v[c]; \
    return sum; \
  } \
  _SIMD_FN simd_bool simd_equal(M x, M y) { \
    _SIMD_EACH(c, C) if (!simd_equal(x.columns[c], y.columns[c])) return false; \
    return true; \
  } \
  _SIMD_FN simd_bool simd_almost_equal_elements(M x, M y, S tolerance) { \
    _SIMD_EACH(c, C) if (!simd_all(simd_abs(x.columns[c] - y.columns[c]) <= tolerance)) return false; \
    return true; \
  } \
  _SIMD_FN simd_bool simd_almost_equal_elements_relative(M x, M y, S tolerance) { \
    _SIMD_EACH(c, C) \
      if (!simd_all(simd_abs(x.columns[c] - y.columns[c]) <= tolerance * simd_abs(x.columns[c]))) return false; \
    return true; \
  } \
  /* These older names are no macros, since programs add overloads of their own to them. */ \
  _SIMD_FN M matrix_scale(S a, M m) { return simd_mul(a, m); } \
  _SIMD_FN Row matrix_multiply(Column v, M m) { return simd_mul(v, m); } \
  _SIMD_FN Column matrix_multiply(M m, Row v) { return simd_mul(m, v); }
_SIMD_MATRICES(_SIMD_MATRIX)

/* The product of a matrix of C columns and R rows with one of K columns and C rows. */
#define _SIMD_PRODUCT(T, C, R, K) \
  _SIMD_FN simd_##T##K##x##R simd_mul(simd_##T##C##x##R a, simd_##T##K##x##C b) \
      _SIMD_COLUMNS(simd_##T##K##x##R, K, simd_mul(a, b.columns[c])) \
  _SIMD_FN simd_##T##K##x##R matrix_multiply(simd_##T##C##x##R a, simd_##T##K##x##C b) { return simd_mul(a, b); }
#define _SIMD_PRODUCTS(T, C, R) _SIMD_PRODUCT(T, C, R, 2) _SIMD_PRODUCT(T, C, R, 3) _SIMD_PRODUCT(T, C, R, 4)
_SIMD_MATRICES(_SIMD_PRODUCTS)

/* The determinant of `m` without one column and one row, with the sign of that place. */
#define _SIMD_COFACTOR(T, n, less) \
  _SIMD_FN T _simd_cofactor(simd_##T##n##x##n m, int column, int row) { \
    simd_##T##less##x##less minor = {{{0}}}; \
    _SIMD_EACH(c, less) _SIMD_EACH(r, less) minor.columns[c][r] = m.columns[c + (c >= column)][r + (r >= row)]; \
    return (column + row) % 2 ? -simd_determinant(minor) : simd_determinant(minor); \
  }
#define _SIMD_SQUARE(T, n) _SIMD_SQUARE_OF(simd_##T##n##x##n, simd_##T##n, T, n)
#define _SIMD_SQUARE_OF(M, V, S, n) \
  _SIMD_FN M simd_diagonal_matrix(V v) { M m = {{{0}}}; _SIMD_EACH(i, n) m.columns[i][i] = v[i]; return m; } \
  _SIMD_FN S simd_trace(M m) { S sum = 0; _SIMD_EACH(i, n) sum += m.columns[i][i]; return sum; } \
  _SIMD_FN S simd_determinant(M m) { \
    S sum = 0; \
    _SIMD_EACH(r, n) sum += m.columns[0][r] * _simd_cofactor(m, 0, r); \
    return sum; \
  } \
  _SIMD_FN M simd_inverse(M m) { \
    M inverse = m; \
    S determinant = simd_determinant(m); \
    _SIMD_EACH(c, n) _SIMD_EACH(r, n) inverse.columns[c][r] = _simd_cofactor(m, r, c) / determinant; \
    return inverse; \
  }
#define _SIMD_SQUARES(T) \
  _SIMD_FN T _simd_cofactor(simd_##T##2x2 m, int column, int row) { \
    return column == row ? m.columns[1 - column][1 - row] : -m.columns[1 - column][1 - row]; \
  } \
  _SIMD_SQUARE(T, 2) _SIMD_COFACTOR(T, 3, 2) _SIMD_SQUARE(T, 3) _SIMD_COFACTOR(T, 4, 3) _SIMD_SQUARE(T, 4)
_SIMD_SQUARES(float) _SIMD_SQUARES(double)

/* The older names. */
#define matrix_from_columns simd_matrix
#define matrix_from_rows simd_matrix_from_rows
#define matrix_from_diagonal simd_diagonal_matrix
#define matrix_linear_combination simd_linear_combination
#define matrix_add simd_add
#define matrix_sub simd_sub
#define matrix_transpose simd_transpose
#define matrix_determinant simd_determinant
#define matrix_invert simd_inverse
#define matrix_equal simd_equal
#define matrix_almost_equal_elements simd_almost_equal_elements
#define matrix_almost_equal_elements_relative simd_almost_equal_elements_relative
