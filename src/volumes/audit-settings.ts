/** A volume's settings for auditing and metrics. The keys are maprcli's flags, and they are stored, so none may be renamed. */
export interface AuditSettings {
  readonly auditenabled?: boolean;
}
