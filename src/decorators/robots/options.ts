export interface RobotsOptions {
  /** Obey robots.txt, by the product token of the User-Agent or by this one. A refusal is `EROBOTS`. Node only. */
  robots?: boolean | string;
}
