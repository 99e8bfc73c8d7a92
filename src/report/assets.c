#include "report/assets.h"

const char reportStyle[] = {
#include "report.css.bytes"
    0};

const char reportScript[] = {
#include "report.js.bytes"
    0};
