export const OPEN_AND_WRITE = [
  'create /apps/accounts',
  'begin',
  `update /apps/accounts --id ada --mutation '{"$decrement":{"balance":10}}'`,
  `update /apps/accounts --id bo --mutation '{"$increment":{"balance":10}}'`,
];
