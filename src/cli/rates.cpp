#include <fmt/format.h>

#include <cmath>

#include "cli/command.hpp"
#include "cli/print.hpp"
#include "cosplit/theory.hpp"
#include "sweep/grid.hpp"
#include "text/text.hpp"
#include "theory/table.hpp"

namespace cosplit::cli {
namespace {

Constants constantsOf(const Arguments& arguments) {
  const std::string beta = arguments.required("beta", "give the cocoercivity of B");
  const bool gradient = arguments.choice("setting", {"gradient", "cocoercive"}) == "gradient";
  const Constants constants{
      .alpha = parseReal(arguments.required("alpha", "give the cocoercivity of A"), "-alpha"),
      .beta = toReal(beta) == INFINITY ? INFINITY : parseReal(beta, "-beta"),
      .rho = parseReal(arguments.required("rho", "give the strong monotonicity of A"), "-rho"),
      .setting = gradient ? Setting::gradient : Setting::cocoercive};
  validate(constants);
  return constants;
}

std::string csvOf(const std::vector<RateRow>& rows) {
  std::string text = "solver,tau,rate,gap,iterations,tau_limit,averaging\n";
  for (const RateRow& row : rows) {
    text += fmt::format("{},{},{},{},{},{},{}\n", row.solver, row.step.tau, row.step.rate.factor,
                        row.step.rate.gap, row.iterations, row.allowed.limit, row.averaging);
  }
  return text;
}

std::string tableOf(const std::vector<RateRow>& rows) {
  std::string text = fmt::format("{:7} {:>12} {:>14} {:>10} {:>11} {:>10}  {}\n", "solver", "tau",
                                 "rate", "1-rate", "iterations", "averaging", "allowed steps");
  for (const RateRow& row : rows) {
    text += fmt::format("{:7} {:>12.6g} {:>14.10g} {:>10.3g} {:>11.9g} {:>10.4g}  (0, {:g}{}\n",
                        row.solver, row.step.tau, row.step.rate.factor, row.step.rate.gap,
                        row.iterations, row.averaging, row.allowed.limit,
                        row.allowed.closed ? ']' : ')');
  }
  return text;
}

std::string verdictOn(const Constants& constants) {
  const Theory* classical = theory::bestClassical(constants);
  const Theory* overall = theory::bestOverall(constants);
  if (classical == nullptr || overall == nullptr) {
    return "With rho = 0 no solver has a rate. Each converges, being averaged, at the step "
           "shown.\n";
  }
  return fmt::format("Best classical solver: {}\nBest overall: {}\n", classical->name,
                     overall->name);
}

Exit runRatesCommand(const Arguments& arguments) {
  const Constants constants = constantsOf(arguments);
  const double reduction = parsePositive(arguments.find("rtol").value_or("1e-8"), "-rtol");
  const bool csv = arguments.choice("format", {"table", "csv"}) == "csv";
  std::vector<double> steps;
  if (const auto text = arguments.find("tau")) steps = parseAxis(*text, "-tau");
  const auto [rows, leftOut] = RateTable(constants, steps, reduction);
  printResult(csv ? csvOf(rows)
                  : fmt::format("{} setting; iterations are for a reduction of {:g}\n\n{}\n{}{}",
                                toString(constants.setting), reduction, tableOf(rows), leftOut,
                                verdictOn(constants)));
  return Exit::success;
}

}  // namespace

Command ratesCommand() {
  return {.name = "rates",
          .summary = "show the best step and rate of every solver for given constants",
          .usage = "[options]",
          .example = "-alpha 1 -beta 25 -rho 0.0022",
          .groups = {{"Options",
                      {{"alpha", "A", "cocoercivity of A; 0 if it has none"},
                       {"beta", "B", "cocoercivity of B; inf if B is constant"},
                       {"rho", "R", "strong monotonicity of A, at most 1/alpha"},
                       {"setting", "NAME",
                        "gradient, or cocoercive if A or B is no gradient (gradient)"},
                       {"tau", "VALUES", "show the rates at these steps (each solver's best)"},
                       {"rtol", "R", "the reduction that iterations are predicted for (1e-8)"},
                       {"format", "table|csv", "(table)"}}}},
          .run = runRatesCommand};
}

}  // namespace cosplit::cli
