// The built-in methods.
#pragma once

#include "cosplit/method.hpp"

namespace cosplit::methods {

MethodType ea();
MethodType fbs();
MethodType fbs2();
MethodType fbs3();
MethodType prs();
MethodType drs();
MethodType lprs();
MethodType ppa();
MethodType fista();
MethodType pdhg();
MethodType direct();
MethodType admm();
MethodType dys();

}  // namespace cosplit::methods
