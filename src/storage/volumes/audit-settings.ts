export const USUAL_COALESCE_MINUTES = 60;

/** A volume's settings for auditing and metrics. The keys are maprcli's flags, and they are stored, so none may be renamed. */
export interface AuditSettings {
  readonly auditenabled?: boolean;
  /** Audits everything in the volume, whatever its audit bit. */
  readonly forceauditenable?: boolean;
  /** In minutes. */
  readonly coalesce?: number;
  readonly disableddataauditops?: readonly string[];
  readonly metricsenabled?: boolean;
}
