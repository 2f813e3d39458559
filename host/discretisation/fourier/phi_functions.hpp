// The exponential of a small matrix and its relatives: phi_0(z) = exp(z), and
// phi_(n+1)(z) = (phi_n(z) - 1/n!) / z.
#pragma once

#include <array>
#include <complex>
#include <span>
#include <vector>

namespace compacton {

/// phi_0 and phi_1 of half the matrix, and then phi_0 to phi_3 of the whole.
inline constexpr int phi_count = 6;

/// Matrices lie by rows, and those of `results` one after the other.
void phi_functions(std::span<const std::complex<double>> matrix, int size,
                   std::span<std::complex<double>> results);

/// sum += a b, where a is square.
void add_matrix_product(const std::complex<double>* a, const std::complex<double>* b, int size,
                        int columns, std::complex<double>* sum);

/// Replaces `right` by the solution, and ruins the matrix. False if that is singular.
bool solve_small(std::span<std::complex<double>> matrix, int size,
                 std::span<std::complex<double>> right);

}  // namespace compacton
