#include "base/event.h"

#include <petscdm.h>
#include <petscksp.h>
#include <petscpartitioner.h>
#include <petscsf.h>

/* -log_view shows 16 letters of a name. */
static const char *const names[EVENT_COUNT] = {
    [EVENT_CASE] = "RunnelCase",         [EVENT_SET_UP] = "RunnelSetUp",
    [EVENT_MESH] = "RunnelMesh",         [EVENT_DISTRIBUTE] = "RunnelDistribute",
    [EVENT_NUMBER] = "RunnelNumber",     [EVENT_INITIAL] = "RunnelInitial",
    [EVENT_RESIDUAL] = "RunnelResidual", [EVENT_JACOBIAN] = "RunnelJacobian",
    [EVENT_CONDENSE] = "RunnelCondense", [EVENT_SUBSTITUTE] = "RunnelSubstitute",
    [EVENT_SKELETON] = "RunnelSkeleton", [EVENT_STAGE] = "RunnelStage",
    [EVENT_SOURCE] = "RunnelSource",     [EVENT_HALO] = "RunnelHalo",
    [EVENT_SWEEP] = "RunnelSweep",       [EVENT_EXACT] = "RunnelExact",
    [EVENT_ESTIMATE] = "RunnelEstimate", [EVENT_HISTORY] = "RunnelHistory",
    [EVENT_SUMMARY] = "RunnelSummary",   [EVENT_CHECKPOINT] = "RunnelCheckpoint",
    [EVENT_RESTART] = "RunnelRestart",   [EVENT_RESULT_FILES] = "RunnelFiles",
    [EVENT_REPORT] = "RunnelReport",
};

static PetscLogEvent events[EVENT_COUNT];
static bool registered;

/* A host program may start PETSc again after finalising it. */
static PetscErrorCode ForgetEvents(void)
{
  registered = false;
  return PETSC_SUCCESS;
}

/* PETSc numbers its events as its packages are first used, and -log_view adds up the ranks' by number. So those that
 * one rank may use before the others, as rank 0 does to partition a mesh, are started here by all. */
static PetscErrorCode StartPackages(void)
{
  PetscMPIInt ranks;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  if (ranks == 1) return PETSC_SUCCESS;
  PetscCall(ISInitializePackage());
  PetscCall(PetscSFInitializePackage());
  PetscCall(VecInitializePackage());
  PetscCall(MatInitializePackage());
  PetscCall(PetscPartitionerInitializePackage());
  PetscCall(DMInitializePackage());
  PetscCall(PCInitializePackage());
  return KSPInitializePackage();
}

PetscErrorCode EventsRegister(void)
{
  if (registered) return PETSC_SUCCESS;
  PetscClassId runnelClass;
  PetscCall(PetscClassIdRegister("Runnel", &runnelClass));
  for (int event = 0; event < EVENT_COUNT; event++) {
    PetscCall(PetscLogEventRegister(names[event], runnelClass, &events[event]));
    PetscCall(PetscLogEventSetCollective(events[event], PETSC_FALSE));
  }
  registered = true;
  PetscCall(StartPackages());
  return PetscRegisterFinalize(ForgetEvents);
}

PetscErrorCode EventBegin(Event event)
{
  if (registered) PetscCall(PetscLogEventBegin(events[event], 0, 0, 0, 0));
  return PETSC_SUCCESS;
}

PetscErrorCode EventEnd(Event event)
{
  if (registered) PetscCall(PetscLogEventEnd(events[event], 0, 0, 0, 0));
  return PETSC_SUCCESS;
}
