#include "report/figure.h"

enum { PAGE_BYTES = 3 << 20 }; /* figures stop here; one more adds at most a megabyte */

PetscErrorCode ReportCreate(MPI_Comm comm, Report **report)
{
  PetscCall(PetscNew(report));
  Report *r = *report;
  r->comm = comm;
  PetscCallMPI(MPI_Comm_rank(comm, &r->rank));
  PetscCallMPI(MPI_Comm_size(comm, &r->ranks));
  if (r->rank == 0) r->stream = open_memstream(&r->html, &r->size);
  return r->rank == 0 && !r->stream ? PETSC_ERR_MEM : PETSC_SUCCESS;
}

/* Collective. Draws and frees the open figure, if there is one. */
static PetscErrorCode EndFigure(Report *report)
{
  if (!report->plot && !report->map) return PETSC_SUCCESS;
  const bool full = report->stream && ftell(report->stream) > PAGE_BYTES;
  FILE *stream = full ? NULL : report->stream;
  report->leftOut += full;
  report->figures++;
  PetscCall(report->plot ? PlotDraw(report->plot, stream) : MapDraw(report, stream));
  PetscCall(PlotDestroy(&report->plot));
  return MapDestroy(&report->map);
}

PetscErrorCode ReportPlot(Report *report, const Plot *plot)
{
  PetscCall(EndFigure(report));
  return PlotOpen(report, plot);
}

PetscErrorCode ReportMap(Report *report, const Map *map)
{
  PetscCall(EndFigure(report));
  return MapOpen(report, map);
}

PetscErrorCode ReportFinish(Report *report, const char **html)
{
  PetscCall(EndFigure(report));
  if (report->leftOut) fprintf(report->stream, "<p>%d more figures did not fit on this page.</p>\n", report->leftOut);
  report->leftOut = 0;
  if (report->stream && fflush(report->stream) != 0) return PETSC_ERR_MEM;
  *html = report->html ? report->html : "";
  return PETSC_SUCCESS;
}

PetscErrorCode ReportDestroy(Report **report)
{
  if (!*report) return PETSC_SUCCESS;
  PetscCall(PlotDestroy(&(*report)->plot));
  PetscCall(MapDestroy(&(*report)->map));
  if ((*report)->stream) fclose((*report)->stream);
  free((*report)->html);
  return PetscFree(*report);
}
