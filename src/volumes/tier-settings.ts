/** A volume's settings for tiering. The keys are maprcli's flags, and they are stored, so none may be renamed. */
export interface TierSettings {
  readonly tieringenable?: boolean;
}
