/* The texts of report.css and report.js, which make/report.mk builds into the programs. */
#pragma once

extern const char reportStyle[], reportScript[];
