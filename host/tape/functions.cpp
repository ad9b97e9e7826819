#include "host/tape/functions.hpp"

#include <algorithm>
#include <numbers>

namespace slackness::tape {
namespace {

using std::numbers::ln10;
using std::numbers::ln2;

Expr least(const Expr& a, const Expr& b) { return apply(Op::min, a, b); }
Expr most(const Expr& a, const Expr& b) { return apply(Op::max, a, b); }
Expr is_true(const Expr& a) { return a != 0; }

// Of a >= 0, and exact near 0.
Expr area_sine(const Expr& a) { return log1p(a + a * (a / (1 + sqrt(1 + a * a)))); }

Expr log_of_sum(const Expr& a, const Expr& b) {
  const Expr larger = select(a < b, b, a);
  return larger + log1p(exp(select(a < b, a, b) - larger));
}

// The operands are a[0], a[1] and a[2].
#define SLACKNESS_FORMULA(formula) [](const Expr* a) -> Expr { return formula; }

constexpr NamedFunction kFunctions[] = {
    {"add", 2, SLACKNESS_FORMULA(a[0] + a[1])},
    {"subtract", 2, SLACKNESS_FORMULA(a[0] - a[1])},
    {"multiply", 2, SLACKNESS_FORMULA(a[0] * a[1])},
    {"divide", 2, SLACKNESS_FORMULA(a[0] / a[1])},
    {"power", 2, SLACKNESS_FORMULA(pow(a[0], a[1]))},
    {"negative", 1, SLACKNESS_FORMULA(-a[0])},
    {"positive", 1, SLACKNESS_FORMULA(a[0])},
    {"absolute", 1, SLACKNESS_FORMULA(abs(a[0]))},
    {"sign", 1, SLACKNESS_FORMULA(select(a[0] < 0, -1, select(0 < a[0], 1, 0 * a[0])))},
    {"heaviside", 2,
     SLACKNESS_FORMULA(select(a[0] == 0, a[1], select(a[0] == a[0], 0 < a[0], a[0])))},
    {"square", 1, SLACKNESS_FORMULA(a[0] * a[0])},
    {"reciprocal", 1, SLACKNESS_FORMULA(1 / a[0])},
    {"sqrt", 1, SLACKNESS_FORMULA(sqrt(a[0]))},
    {"cbrt", 1, SLACKNESS_FORMULA(select(a[0] < 0, -1, 1) * pow(abs(a[0]), 1.0 / 3))},
    {"hypot", 2, SLACKNESS_FORMULA(sqrt(a[0] * a[0] + a[1] * a[1]))},
    {"exp", 1, SLACKNESS_FORMULA(exp(a[0]))},
    {"exp2", 1, SLACKNESS_FORMULA(pow(2, a[0]))},
    {"expm1", 1, SLACKNESS_FORMULA(expm1(a[0]))},
    {"log", 1, SLACKNESS_FORMULA(log(a[0]))},
    {"log2", 1, SLACKNESS_FORMULA(log(a[0]) / ln2)},
    {"log10", 1, SLACKNESS_FORMULA(log(a[0]) / ln10)},
    {"log1p", 1, SLACKNESS_FORMULA(log1p(a[0]))},
    {"logaddexp", 2, SLACKNESS_FORMULA(log_of_sum(a[0], a[1]))},
    {"sin", 1, SLACKNESS_FORMULA(sin(a[0]))},
    {"cos", 1, SLACKNESS_FORMULA(cos(a[0]))},
    {"tan", 1, SLACKNESS_FORMULA(tan(a[0]))},
    {"arcsin", 1, SLACKNESS_FORMULA(asin(a[0]))},
    {"arccos", 1, SLACKNESS_FORMULA(acos(a[0]))},
    {"arctan", 1, SLACKNESS_FORMULA(atan(a[0]))},
    {"arctan2", 2, SLACKNESS_FORMULA(atan2(a[0], a[1]))},
    {"sinh", 1, SLACKNESS_FORMULA(sinh(a[0]))},
    {"cosh", 1, SLACKNESS_FORMULA(cosh(a[0]))},
    {"tanh", 1, SLACKNESS_FORMULA(tanh(a[0]))},
    {"arcsinh", 1, SLACKNESS_FORMULA(select(a[0] < 0, -1, 1) * area_sine(abs(a[0])))},
    {"arccosh", 1, SLACKNESS_FORMULA(log(a[0] + sqrt(a[0] - 1) * sqrt(a[0] + 1)))},
    {"arctanh", 1, SLACKNESS_FORMULA((log1p(a[0]) - log1p(-a[0])) / 2)},
    {"minimum", 2, SLACKNESS_FORMULA(least(a[0], a[1]))},
    {"maximum", 2, SLACKNESS_FORMULA(most(a[0], a[1]))},
    {"fmin", 2, SLACKNESS_FORMULA(select(a[1] < a[0] || a[0] != a[0], a[1], a[0]))},
    {"fmax", 2, SLACKNESS_FORMULA(select(a[0] < a[1] || a[0] != a[0], a[1], a[0]))},
    {"where", 3, SLACKNESS_FORMULA(select(a[0], a[1], a[2]))},
    {"less", 2, SLACKNESS_FORMULA(a[0] < a[1]), true},
    {"less_equal", 2, SLACKNESS_FORMULA(a[0] <= a[1]), true},
    {"greater", 2, SLACKNESS_FORMULA(a[1] < a[0]), true},
    {"greater_equal", 2, SLACKNESS_FORMULA(a[1] <= a[0]), true},
    {"equal", 2, SLACKNESS_FORMULA(a[0] == a[1]), true},
    {"not_equal", 2, SLACKNESS_FORMULA(a[0] != a[1]), true},
    {"isnan", 1, SLACKNESS_FORMULA(a[0] != a[0]), true},
    {"isfinite", 1, SLACKNESS_FORMULA(a[0] * 0 == 0), true},
    {"logical_not", 1, SLACKNESS_FORMULA(!a[0]), true},
    {"logical_and", 2, SLACKNESS_FORMULA(is_true(a[0]) && is_true(a[1])), true},
    {"logical_or", 2, SLACKNESS_FORMULA(is_true(a[0]) || is_true(a[1])), true},
    {"logical_xor", 2, SLACKNESS_FORMULA(is_true(a[0]) != is_true(a[1])), true},
};
#undef SLACKNESS_FORMULA

}  // namespace

std::span<const NamedFunction> named_functions() { return kFunctions; }

const NamedFunction* find_function(std::string_view name) {
  const NamedFunction* const found = std::ranges::find(kFunctions, name, &NamedFunction::name);
  return found == std::end(kFunctions) ? nullptr : found;
}

}  // namespace slackness::tape
