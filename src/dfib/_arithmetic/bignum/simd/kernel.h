/* The vector code, from the bottom up. Each instruction set includes it once. */
#include <string.h>

#include "modular.h"

#include "butterflies.h"
#include "carry.h"
#include "lanes.h"
#include "limbs.h"
#include "text.h"

#include "coefficients.h"
#include "fold.h"

#include "columns.h"
#include "leaves.h"
#include "products.h"
#include "root.h"
#include "square.h"

#include "halving.h"

#include "rows.h"
#include "tiles.h"

#include "complex.h"
#include "fft_carry.h"
#include "fft_rows.h"
#include "fft_tiles.h"

const big_kernel KERNEL = {
    forward_columns,  convolve_row, inverse_columns,     recombine,       combine,
    normalise,        pack,         unpack,              print,           horadam_lanes,
    recurrence_lanes, coefficients, coefficients_modulo, words_as_digits, fold,
    fft_fill_tables,  fft_forward_columns, fft_convolve_row, fft_inverse_columns, fft_sew,
};
