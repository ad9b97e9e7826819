// Every method that an engine can run.
#pragma once

#include <variant>

#include "kernels/methods/active_set.hpp"
#include "kernels/methods/alart_curnier.hpp"
#include "kernels/methods/averaged_projection.hpp"
#include "kernels/methods/cone_interior_point.hpp"
#include "kernels/methods/contraction.hpp"
#include "kernels/methods/dantzig.hpp"
#include "kernels/methods/gap_descent.hpp"
#include "kernels/methods/gap_newton.hpp"
#include "kernels/methods/gauss_newton.hpp"
#include "kernels/methods/least_norm.hpp"
#include "kernels/methods/lemke.hpp"
#include "kernels/methods/newton.hpp"
#include "kernels/methods/one_contact.hpp"
#include "kernels/methods/p_norm_descent.hpp"
#include "kernels/methods/peng_descent.hpp"
#include "kernels/methods/projection.hpp"
#include "kernels/methods/proximal.hpp"
#include "kernels/methods/smoothing_newton.hpp"
#include "kernels/methods/sor.hpp"
#include "kernels/methods/tikhonov_sor.hpp"

namespace slackness::kernels {

using Method =
    std::variant<ActiveSet, Newton, Proximal, Lemke, Dantzig, OneContact, AlartCurnier,
                 ConeInteriorPoint, LeastNorm, PengDescent, SmoothingNewton, PNormDescent,
                 GapDescent, GapNewton<LemkeSubsolver>, GapNewton<GaussSeidelSubsolver>, Projection,
                 Sor, TikhonovSor, Contraction, AveragedProjection, GaussNewton>;

}  // namespace slackness::kernels
