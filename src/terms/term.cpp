#include "cosplit/term.hpp"

#include "cosplit/error.hpp"

namespace cosplit {

void Term::apply(Vec /*x*/, Vec /*out*/) {
  throw InputError("a method applied a term that cannot be applied; correct the method's needs");
}

void Term::resolvent(double /*tau*/, Vec /*x*/, Vec /*out*/) {
  throw InputError("a method took a resolvent that the term lacks; correct the method's needs");
}

double Term::value(Vec /*x*/) {
  throw InputError("a term was asked for a value that it lacks; correct its traits");
}

double Composite::gap(Vec /*x*/, Vec /*dual*/) {
  throw InputError("a composite term with a kink must override gap");
}

}  // namespace cosplit
