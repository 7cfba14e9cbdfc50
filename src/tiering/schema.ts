export const TIER_CATALOG_SCHEMA = '';
export const TIER_VOLUME_SCHEMA = '';
